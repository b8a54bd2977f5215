//! Random statements.

use super::generator::{Code, DISCARDED, Generator, Jump, Memory, Statement, code};

/// No loop runs more often.
const ITERATIONS: usize = 4;

fn run_all(statements: &[Statement], memory: &mut Memory) -> Result<(), Jump> {
    statements.iter().try_for_each(|statement| (statement.run)(memory))
}

fn ended_by(jump: Jump, outcome: Result<(), Jump>) -> Result<(), Jump> {
    if outcome == Err(jump) { Ok(()) } else { outcome }
}

fn evaluate(expression: Code<i32>) -> Statement {
    code(format!("{};\n", expression.text), move |memory| {
        (expression.run)(memory);
        Ok(())
    })
}

impl Generator {
    pub fn block(&mut self, depth: usize) -> Statement {
        let (outer, mut statements) = (self.visible.len(), Vec::new());
        while statements.is_empty() || self.budget > 0 && (depth == 4 || self.random.below(3) > 0) {
            statements.push(self.statement(depth));
        }
        if depth < 4 && self.random.below(4) == 0 {
            statements.push(self.jump());
        }
        self.visible.truncate(outer);
        let text: String = statements.iter().map(|statement| &statement.text[..]).collect();
        code(format!("{{\n{text}}}\n"), move |memory| run_all(&statements, memory))
    }

    fn statement(&mut self, depth: usize) -> Statement {
        self.budget = self.budget.saturating_sub(1);
        self.work += self.repeats;
        match self.random.below(if depth == 0 || self.budget == 0 { 7 } else { 14 }) {
            0 => {
                let (variable, text) = self.declare();
                code(text, move |memory| {
                    memory[variable.first..][..variable.length].fill(0);
                    Ok(())
                })
            }
            1 => {
                let text = format!("x = {}; x = mix(x, gl_FragCoord, isnan(x));\n", self.floats(3));
                code(text, |_| Ok(()))
            }
            2 => evaluate(self.call(1)),
            3..7 => evaluate(self.assignment(2)),
            7..10 => self.if_chain(depth - 1),
            10 => self.switch(depth - 1),
            _ => self.repeat(depth - 1),
        }
    }

    pub fn return_statement(&mut self) -> Statement {
        let value = self.integer(2);
        code(format!("return {};\n", value.text), move |memory| Err(Jump::Return((value.run)(memory))))
    }

    fn jump(&mut self) -> Statement {
        if !self.jumps.is_empty() && self.random.below(4) > 0 {
            let jump = self.random.pick(&self.jumps);
            code(if jump == Jump::Break { "break;\n" } else { "continue;\n" }.into(), move |_| Err(jump))
        } else if self.random.below(10) == 0 {
            code("discard;\n".into(), |memory| {
                memory[DISCARDED] = 1;
                Ok(())
            })
        } else {
            self.return_statement()
        }
    }

    fn if_chain(&mut self, depth: usize) -> Statement {
        let count = self.random.pick(&[1, 1, 1, 1, 1, 1, 1, 2, 2, 3, 3, 20]);
        let mut arms = Vec::new();
        for _ in 0..count {
            // The arms of a long chain must be rare, or its end would never be reached.
            let [a, b, c] = [(); 3].map(|()| self.condition(if count < 20 { 1 } else { 0 }));
            let text = format!("{} && {} && {}", a.text, b.text, c.text);
            let condition = if count < 20 {
                a
            } else {
                code(text, move |memory| [&a, &b, &c].iter().all(|part| (part.run)(memory)))
            };
            arms.push((condition, self.block(depth)));
        }
        let otherwise =
            if self.random.below(2) == 0 { self.block(depth) } else { code(";\n".into(), |_| Ok(())) };
        let text: String = arms
            .iter()
            .map(|(condition, body)| format!("if ({}) {}else ", condition.text, body.text))
            .collect();
        code(text + &otherwise.text, move |memory| {
            let taken = arms.iter().find(|(condition, _)| (condition.run)(memory));
            (taken.map_or(&otherwise, |(_, body)| body).run)(memory)
        })
    }

    fn switch(&mut self, depth: usize) -> Statement {
        let (selector, count) = (self.integer(1), 1 + self.random.below(4));
        let default = self.random.below(count + 1);
        let mut text = format!("switch ({} & 3) {{\n", selector.text);
        self.jumps.push(Jump::Break);
        let mut cases = Vec::new();
        for label in 0..count {
            text += &if label == default { "default: ".into() } else { format!("case {label}: ") };
            let (body, breaks) = (self.block(depth), self.random.below(2) == 0);
            text += &format!("{}{}", body.text, if breaks { "break;\n" } else { "" });
            cases.push(code(String::new(), move |memory| {
                (body.run)(memory).and(if breaks { Err(Jump::Break) } else { Ok(()) })
            }));
        }
        self.jumps.pop();
        code(text + "}\n", move |memory| {
            let label = ((selector.run)(memory) & 3) as usize;
            ended_by(Jump::Break, run_all(&cases[if label < count { label } else { default }..], memory))
        })
    }

    fn repeat(&mut self, depth: usize) -> Statement {
        let (name, form) = (format!("i{}", self.words), self.random.below(4));
        let limit = self.random.below(2);
        self.repeats *= ITERATIONS + 1;
        let limit = self.integer(limit);
        let counter = self.add(name.clone(), 1, false);
        self.jumps.extend([Jump::Break, Jump::Continue]);
        let (body, skip) = (self.block(depth), self.condition(0));
        self.jumps.truncate(self.jumps.len() - 2);
        self.repeats /= ITERATIONS + 1;
        self.visible.pop();
        let text = match form {
            0 => "for (int @ = 0; @ < (LIMIT & 3); @++) BODY",
            1 => "for (int @ = 0; @ < (LIMIT & 3); @++) { if (SKIP) @++; BODY }\n",
            2 => "{ int @ = 0; while (@++ < (LIMIT & 3)) BODY }\n",
            _ => "{ int @ = 0; do BODY while (@++ < (LIMIT & 3)); }\n",
        };
        let text = text
            .replace('@', &name)
            .replace("LIMIT", &limit.text)
            .replace("SKIP", &skip.text)
            .replace("BODY", &body.text);
        code(text, move |memory| {
            let test = |memory: &mut Memory| {
                let before = memory[counter];
                memory[counter] += i32::from(form >= 2);
                before < (limit.run)(memory) & 3
            };
            memory[counter] = 0;
            let mut goes_on = form == 3 || test(memory);
            while goes_on {
                memory[counter] += i32::from(form == 1 && (skip.run)(memory));
                if let Err(jump) = ended_by(Jump::Continue, (body.run)(memory)) {
                    return ended_by(Jump::Break, Err(jump));
                }
                memory[counter] += i32::from(form < 2);
                goes_on = test(memory);
            }
            Ok(())
        })
    }
}
