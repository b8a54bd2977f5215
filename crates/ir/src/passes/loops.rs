//! The builder meets a loop's variables before their assignments, so it has to assume that they
//! change and differ between lanes. Where hindsight says otherwise, the function is built again.

use crate::graph::Graph;
use crate::{Class, Function, Op, Value};

#[derive(Clone, Copy, Default)]
struct Phi {
    heads_loop: bool,
    /// The back edge gives it nothing new.
    unchanging: bool,
    uniform: bool,
}

pub(super) fn refine(mut function: Function) -> Function {
    for first_round in [true, false] {
        let phis = analyze(&function);
        if !phis.iter().any(|phi| phi.heads_loop && (phi.unchanging || phi.uniform && first_round)) {
            break;
        }
        function = rebuild(function, &phis);
    }
    function
}

fn analyze(function: &Function) -> Vec<Phi> {
    let mut phis = vec![Phi::default(); function.variables];
    let mut ends = vec![[None; 2]; function.variables];
    for (inst, value) in function.insts.iter().zip((0..).map(Value)) {
        let variable = inst.immediate as usize;
        match inst.op.class() {
            Class::Get => {
                ends[variable][1] = Some(value);
                phis[variable].uniform = inst.op == Op::Get;
            }
            Class::Set if ends[variable][1].is_some() => {
                phis[variable].heads_loop = true;
                phis[variable].unchanging = ends[variable].contains(&Some(inst.args[0]));
            }
            Class::Set => ends[variable][0] = Some(inst.args[0]),
            _ => {}
        }
    }
    find_uniform(function, &mut phis);
    phis
}

/// Starts from the hope that all vector phis are uniform, and gives it up where it fails.
fn find_uniform(function: &Function, phis: &mut [Phi]) {
    /// Doubt spreads one loop phi a pass. This many bounds the time on a long chain of them.
    const PASSES: usize = 8;
    let mut uniform = vec![false; function.insts.len()];
    for _ in 0..PASSES {
        let mut settled = true;
        if !phis.iter().any(|phi| phi.heads_loop && phi.uniform) {
            return;
        }
        for (index, inst) in function.insts.iter().enumerate() {
            let number = inst.immediate as usize;
            uniform[index] = match inst.op {
                Op::Const => function.constants[number] == [function.constants[number][0]; 8],
                Op::Get => phis[number].uniform,
                Op::Set if !uniform[inst.args[0].index()] => {
                    settled &= !(std::mem::take(&mut phis[number].uniform) && phis[number].heads_loop);
                    false
                }
                _ => inst.yields_uniform(|value| uniform[value.index()]),
            };
        }
        if settled {
            return;
        }
    }
    phis.iter_mut().for_each(|phi| phi.uniform = false);
}

fn rebuild(function: Function, phis: &[Phi]) -> Function {
    let ends = function.region_ends();
    let mut graph = Graph::default();
    let mut routines = vec![0; function.routines];
    let mut values = vec![Value::default(); function.insts.len()];
    let mut variables = vec![None; function.variables];
    let mut initial = vec![Value::default(); function.variables];
    for (index, old) in function.insts.iter().enumerate() {
        let mut inst = *old;
        inst.operands_mut().iter_mut().for_each(|operand| *operand = values[operand.index()]);
        let number = inst.immediate as usize;
        if matches!(inst.op, Op::If | Op::Loop) {
            // What leaves a region must be declared before it.
            let end = if inst.op == Op::If { ends[ends[index] as usize] } else { ends[index] };
            for get in
                function.insts[end as usize + 1..].iter().take_while(|inst| inst.op.class() == Class::Get)
            {
                let placeholder = graph.constant(get.op.result(), [0; 8]);
                variables[get.immediate as usize] = Some(graph.declare(placeholder));
            }
        }
        match inst.op {
            Op::If => graph.begin_if(inst.args[0]),
            Op::Else => graph.begin_else(),
            Op::EndIf => graph.end_if(),
            Op::Loop => graph.begin_loop(),
            Op::BreakIf => graph.break_if(inst.args[0]),
            Op::EndLoop => graph.end_loop(),
            Op::Routine => graph.begin_routine(),
            Op::EndRoutine => routines[number] = graph.end_routine(),
            Op::Call => graph.call(routines[number]),
            Op::Yield => graph.suspend(),
            Op::Set | Op::SetScalar => match variables[number] {
                Some(variable) if !phis[number].unchanging => graph.write(variable, inst.args[0]),
                Some(_) => {}
                None => {
                    (variables[number], initial[number]) = (Some(graph.declare(inst.args[0])), inst.args[0])
                }
            },
            Op::Get | Op::GetScalar if phis[number].unchanging => values[index] = initial[number],
            Op::Get | Op::GetScalar => {
                values[index] = graph.read(variables[number].expect("a phi is declared before its join"));
                if phis[number].heads_loop && phis[number].uniform {
                    graph.declare_uniform(values[index]);
                }
            }
            Op::Const | Op::ScalarConst => {
                values[index] = graph.constant(inst.op.result(), function.constants[number])
            }
            _ => values[index] = graph.emit(inst),
        }
    }
    let Function { name, tables, stack_bytes, .. } = function;
    Function { name, tables, stack_bytes, ..graph.into_function() }
}
