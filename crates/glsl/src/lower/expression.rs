//! Expressions.

use smallvec::smallvec;
use vertigl_ir::{Float, Mask};

use super::Lowering;
use super::cells::width;
use super::place::Place;
use crate::hir::{Expression, ExpressionId, Node, Operator, Span};
use crate::operations::{self, Words};
use crate::types::Type;

/// An operand, with its factors if it is a product that a sum can fuse with.
struct Term<'b> {
    words: Words<'b>,
    factors: Option<Box<[Words<'b>; 2]>>,
}

impl Term<'_> {
    /// A product with a constant zero drops out of a sum, and so does the work for its other factor.
    fn vanishes(&self, index: usize) -> bool {
        self.factors
            .iter()
            .flat_map(|factors| &**factors)
            .any(|factor| component(factor, index).constant() == Some(0.0))
    }
}

/// A component of a value in which a scalar stands for all.
fn component<'b>(words: &Words<'b>, index: usize) -> Float<'b> {
    words[if words.len() == 1 { 0 } else { index }].as_float()
}

/// Which sums fuse depends on the expression's text alone, so it gives the same bits in every shader.
fn combine<'b>(
    operator: Operator,
    (left_type, left): (&Type, Term<'b>),
    (right_type, right): (&Type, Term<'b>),
) -> Term<'b> {
    let count = left.words.len().max(right.words.len());
    let fused = |product: &Term<'b>, [a, b]: &[Words<'b>; 2], addend: &Term<'b>, negates: [bool; 2]| {
        let signed = |value: Float<'b>, negates| if negates { -value } else { value };
        let sum = |at| {
            let word = component(&addend.words, at);
            let addend =
                signed(if addend.vanishes(at) { word.builder().float(0.0) } else { word }, negates[1]);
            match product.vanishes(at) {
                true => addend,
                false => signed(component(a, at), negates[0]).mul_add(component(b, at), addend),
            }
        };
        (0..count).map(|at| sum(at).bits()).collect()
    };
    let words = match (operator, &left.factors, &right.factors) {
        (Operator::Add, _, Some(factors)) => fused(&right, factors, &left, [false, false]),
        (Operator::Add, Some(factors), None) => fused(&left, factors, &right, [false, false]),
        // A difference of two products is not fused, so that equal ones cancel exactly.
        (Operator::Subtract, None, Some(factors)) => fused(&right, factors, &left, [true, false]),
        (Operator::Subtract, Some(factors), None) => fused(&left, factors, &right, [false, true]),
        (Operator::Comma, ..) => right.words.clone(),
        _ => operations::binary(operator, (left_type, &left.words), (right_type, &right.words)),
    };
    let is_linear =
        left_type.basic().zip(right_type.basic()).is_some_and(|(a, b)| operations::is_linear_product(a, b));
    let can_fuse = operator == Operator::Multiply && operations::fuses(left_type) && !is_linear;
    Term { words, factors: can_fuse.then(|| Box::new([left.words, right.words])) }
}

impl<'a, 'b> Lowering<'a, 'b> {
    pub(super) fn ty(&self, id: ExpressionId) -> &'a Type {
        &self.frame.module[id].ty
    }

    pub(super) fn condition(&mut self, id: ExpressionId) -> Mask<'b> {
        self.value(id)[0].as_mask()
    }

    pub(super) fn value(&mut self, id: ExpressionId) -> Words<'b> {
        let expression = &self.frame.module[id];
        match &expression.node {
            Node::Constant(_) | Node::Variable(_) | Node::Field(..) | Node::Index(..) | Node::Swizzle(..) => {
                self.read(id)
            }
            Node::Construct(operands) => self.operation(expression, operands, 0),
            Node::Intrinsic(intrinsic, operands) => self.operation(expression, operands, intrinsic.outputs()),
            Node::Image(call, arguments) => self.image(*call, arguments, &expression.ty),
            Node::Atomic(call, arguments) => self.atomic(*call, arguments),
            Node::Interpolate(call, arguments) => self.interpolate(*call, arguments),
            Node::Length(array) => self.length(*array),
            Node::Barrier => {
                self.environment.barrier();
                Words::new()
            }
            Node::MemoryBarrier => {
                self.environment.memory_barrier();
                Words::new()
            }
            Node::Binary(..) => self.term(id).words,
            Node::Choose(condition, arms) => self.choose(*condition, arms, width(&expression.ty)),
            &Node::Assign { target, operator, value, yields_old } => {
                self.assign(target, operator, value, yields_old)
            }
            Node::Call(function, arguments) => self.call(*function, arguments),
            Node::Texture(call, arguments) => self.texture(*call, arguments, &expression.ty),
            Node::EmitVertex(stream) => {
                self.write_outputs();
                self.environment.emit_vertex(usize::from(*stream), self.live());
                Words::new()
            }
            Node::EndPrimitive(stream) => {
                self.environment.end_primitive(usize::from(*stream), self.live());
                Words::new()
            }
        }
    }

    #[inline(never)]
    fn read(&mut self, id: ExpressionId) -> Words<'b> {
        let place = self.place(id);
        self.load(&place)
    }

    #[inline(never)]
    fn operation(&mut self, expression: &Expression, operands: &[ExpressionId], outputs: usize) -> Words<'b> {
        let (inputs, outputs) = operands.split_at(operands.len() - outputs);
        let mut values = Vec::with_capacity(inputs.len());
        for &id in inputs {
            values.push((self.ty(id), self.value(id)));
        }
        let mut words = operations::apply(self.b, &expression.node, &expression.ty, &values);
        let Node::Intrinsic(intrinsic, _) = expression.node else { return words };
        let mut at = width(&expression.ty);
        for &id in outputs {
            let ty = intrinsic.output_type(values[0].0);
            let place = self.place(id);
            self.store_converted(&place, &ty, words[at..][..ty.words()].into());
            at += ty.words();
        }
        words.truncate(width(&expression.ty));
        words
    }

    /// Stores an `out` value, whose type converts implicitly to the argument's.
    pub(super) fn store_converted(&mut self, place: &Place<'a, 'b>, ty: &Type, mut words: Words<'b>) {
        if ty.basic().is_some() && *ty != place.ty {
            words = operations::apply(self.b, &Node::Construct(smallvec![]), &place.ty, &[(ty, words)]);
        }
        self.store(place, &words);
    }

    /// A chain like `a + b + c` nests to the left without limit, so it is walked by a loop.
    #[inline(never)]
    fn term(&mut self, id: ExpressionId) -> Term<'b> {
        let (mut chain, mut first) = (Vec::new(), id);
        while let Node::Binary(operator, left, right, span) = self.frame.module[first].node {
            chain.push((operator, left, right, span));
            first = left;
        }
        let mut term = Term { words: self.value(first), factors: None };
        while let Some((operator, left, right, span)) = chain.pop() {
            term = if matches!(operator, Operator::And | Operator::Or) {
                let lanes = self.short_circuit(operator, term.words[0].as_mask(), right, span);
                Term { words: smallvec![lanes.bits()], factors: None }
            } else {
                let operand = (self.ty(right), self.term(right));
                combine(operator, (self.ty(left), term), operand)
            };
            term.factors.take_if(|_| self.frame.module.precise);
        }
        term
    }

    #[inline(never)]
    fn short_circuit(
        &mut self,
        operator: Operator,
        left: Mask<'b>,
        right: ExpressionId,
        span: Span,
    ) -> Mask<'b> {
        let undecided = if operator == Operator::And { left } else { !left };
        let right = match undecided.constant() {
            Some(false) => return left,
            _ if span.effects().is_empty() && !self.is_worth_skipping(span, undecided) => {
                self.condition(right)
            }
            _ => self.value_in_branch(undecided, right, span, 1)[0].as_mask(),
        };
        if operator == Operator::And { left & right } else { left | right }
    }

    /// The value of an expression that only some lanes evaluate. The others get anything.
    fn value_in_branch(&mut self, lanes: Mask<'b>, id: ExpressionId, span: Span, width: usize) -> Words<'b> {
        if !self.is_worth_skipping(span, lanes) {
            let branch = self.open_branch(lanes, span);
            let words = self.value(id);
            self.close_branch(branch);
            return words;
        }
        let variables: Vec<_> = (0..width).map(|_| self.b.var(self.b.int(0))).collect();
        let branch = self.open_branch(lanes, span);
        variables.iter().zip(self.value(id)).for_each(|(variable, word)| variable.set(word));
        self.close_branch(branch);
        variables.iter().map(|variable| variable.get()).collect()
    }

    #[inline(never)]
    fn choose(
        &mut self,
        condition: ExpressionId,
        &[yes, no]: &[(ExpressionId, Span); 2],
        width: usize,
    ) -> Words<'b> {
        let condition = self.condition(condition);
        if let Some(holds) = condition.constant() {
            return self.value(if holds { yes.0 } else { no.0 });
        }
        let yes = self.value_in_branch(condition, yes.0, yes.1, width);
        let no = self.value_in_branch(!condition, no.0, no.1, width);
        yes.into_iter().zip(no).map(|(yes, no)| condition.select(yes, no)).collect()
    }

    #[inline(never)]
    fn assign(
        &mut self,
        target: ExpressionId,
        operator: Option<Operator>,
        value: ExpressionId,
        yields_old: bool,
    ) -> Words<'b> {
        let place = self.place(target);
        let term = self.term(value);
        let Some(operator) = operator else {
            self.store(&place, &term.words);
            return term.words;
        };
        let old = self.load(&place);
        let new = combine(
            operator,
            (&place.ty, Term { words: old.clone(), factors: None }),
            (self.ty(value), term),
        )
        .words;
        self.store(&place, &new);
        if yields_old { old } else { new }
    }
}
