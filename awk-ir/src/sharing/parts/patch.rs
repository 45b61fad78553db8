//! Adds to the plain form the few operations that a part needs.

use super::Plan;
use crate::function::{Terminator, Value};
use crate::op::Op;
use crate::program::Program;

impl Plan {
    pub fn patch(&self, program: &mut Program) {
        for (variable, carried) in (0..).zip(&self.carried) {
            carried.doubts.iter().for_each(|&(op, span, place)| {
                for function in &mut program.functions {
                    let sites = function.placed().filter(|(_, found)| (found.op, found.span) == (op, span));
                    let (sites, homes) =
                        (sites.map(|(site, _)| site).collect::<Vec<Value>>(), function.homes());
                    for site in sites {
                        let witness =
                            function.add(Op::Witness, variable, &[function[site].arguments[place]], span);
                        let body = &mut function[homes[site.index()]].body;
                        body.insert(body.iter().take_while(|&&value| value != site).count(), witness);
                    }
                }
            });
        }
        let Some(rules) = program.rules.map(|rules| &mut program.functions[rules.index()]) else { return };
        for (test, &(block, restarts_if)) in (0..).zip(&self.restarts) {
            let Terminator::Branch(mut condition, mut edges) = rules[block].terminator.clone() else {
                continue;
            };
            let span = rules[condition].span;
            if !restarts_if {
                condition = rules.append(block, Op::Not, 0, &[condition], span);
                edges.reverse();
            }
            let condition = rules.append(block, Op::Restart, test, &[condition], span);
            rules[block].terminator = Terminator::Branch(condition, edges);
        }
    }
}
