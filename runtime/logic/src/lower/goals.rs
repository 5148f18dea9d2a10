//! Lowers the goals of a body, as far as the first that transfers control.

use std::rc::Rc;

use infimum_machine::clauses::{Atom, Entry};
use infimum_machine::code::{In, Instruction, Target};
use rustc_hash::FxHashSet;

use super::{CLAUSE_BARRIER, LOCAL_BARRIER, Lowering, Task};
use crate::clause::{Clause, Goal, Term};
use crate::code::{PROCEED, Step};
use crate::graph::NodeId;

impl Lowering<'_, '_> {
    pub(super) fn goals(&mut self, first: usize) {
        let goals = self.clause.goals.clone();
        for (number, goal) in goals.iter().enumerate().skip(first) {
            if self.may_wake {
                return self.transfer(PROCEED, &[], number);
            }
            match goal {
                Goal::Call(predicate, arguments) => {
                    let arguments: Vec<In> = arguments.iter().map(|&node| self.value(node)).collect();
                    let target = self.machine.code.entry(*predicate);
                    return self.transfer(target, &arguments, number + 1);
                }
                Goal::Or(alternatives) => return self.disjunction(alternatives, number),
                &Goal::Unify([left, right]) => self.equation(left, right),
                Goal::Is(result, terms) => self.evaluation(*result, terms),
                &Goal::Compare(operator, operands) => {
                    let [left, right] = operands.map(|node| self.literal(node));
                    self.emit(Instruction::Check { left, operator, right });
                }
                Goal::Cut => self.cut(CLAUSE_BARRIER),
                Goal::Commit => self.cut(LOCAL_BARRIER),
                Goal::Fail => return self.emit(Instruction::Fail {}),
            }
        }
        if self.may_wake {
            return self.transfer(PROCEED, &[], goals.len());
        }
        self.keep_alternatives();
        self.emit(Instruction::Proceed {});
    }

    fn cut(&mut self, barrier: NodeId) {
        if self.attempt.take().is_some() {
            self.emit(Instruction::Commit {});
        }
        // This program has made no choice point so far.
        if self.values[&barrier] != self.own_barrier {
            self.emit(Instruction::Cut { barrier: self.values[&barrier] });
        }
    }

    fn equation(&mut self, left: NodeId, right: NodeId) {
        let (made, matched) =
            if self.has_occurred(right) || self.is_free(left) { (right, left) } else { (left, right) };
        let value = self.value(made);
        self.unify(matched, value);
    }

    fn evaluation(&mut self, result: NodeId, terms: &[Term]) {
        let mut operands = Vec::new();
        for &term in terms {
            let register = match term {
                Term::Node(node) => self.literal(node),
                Term::Integer(value) => {
                    self.set(|to| Instruction::Constant { to, atom: Atom::integer(value) })
                }
                Term::Apply(operator) => {
                    let pair = operands.split_off(operands.len() - 2);
                    self.set(|to| Instruction::Compute { to, left: pair[0], operator, right: pair[1] })
                }
            };
            operands.push(register);
        }
        if !self.is_free(result) {
            let from = self.value(result);
            self.emit(Instruction::Equate { from, literal: operands[0] });
        }
        self.literals.insert(result, operands[0]);
        // A number that only takes part in arithmetic needs no cell, unless it has to outlive this program.
        if self.clause.arithmetic_uses.get(&result) != Some(&self.clause.graph.nodes[result].references) {
            self.value(result);
        }
    }

    /// A register with the atom of an operand. If the operation succeeds, that is a literal for good.
    fn literal(&mut self, node: NodeId) -> In {
        if let Some(&known) = self.literals.get(&node) {
            return known;
        }
        let (atom, is_shared) =
            (self.clause.graph.nodes[node].atom, self.clause.graph.nodes[node].is_shared());
        if atom.ty().is_none() && !is_shared {
            return self.set(|to| Instruction::Constant { to, atom });
        }
        let from = self.value(node);
        let fetched = self.set(|to| Instruction::Fetch { to, from });
        self.literals.insert(node, fetched);
        fetched
    }

    fn disjunction(&mut self, alternatives: &[Rc<[Goal]>], number: usize) {
        let goals = self.clause.goals.clone();
        let inside = self.variables(&goals[number..=number]);
        let after: FxHashSet<NodeId> = self.variables(&goals[number + 1..]).into_iter().collect();
        for &node in inside.iter().filter(|node| after.contains(node)) {
            self.value(node);
        }
        let (given, arguments) = self.needed(&goals[number..=number]);
        let alternative =
            |goals: &Rc<[Goal]>| Clause { head: Rc::default(), goals: goals.clone(), ..self.clause.clone() };
        let task = Task { given, ..*Task::predicate(alternatives.iter().map(alternative).collect()) };
        let target = self.pending(task);
        self.transfer(target, &arguments, number + 1);
    }

    /// Goes to a target, and afterwards on with the goal of this number.
    fn transfer(&mut self, mut target: Target, arguments: &[In], next: usize) {
        let goals = self.clause.goals.clone();
        let (given, saved) = self.needed(&goals[next..]);
        self.keep_alternatives();
        if next < goals.len() {
            let clauses = [Clause { head: Rc::default(), ..self.clause.clone() }].into();
            let target = self.pending(Task {
                entry: Entry::Resumed,
                clauses,
                first_clause: 0,
                first_goal: next,
                given,
            });
            let arguments = self.pass(&saved);
            self.emit(Instruction::PushFrame { target, arguments });
        }
        if self.may_wake {
            target = self.machine.code.add(self.owner, Step::Wake(target, arguments.len()));
        }
        let arguments = self.pass(arguments);
        self.emit(Instruction::Execute { target, arguments });
    }

    /// The variables of some goals that have occurred already, and their registers.
    fn needed(&mut self, goals: &[Goal]) -> (Rc<[NodeId]>, Vec<In>) {
        let mut variables = self.variables(goals);
        variables.retain(|&node| self.has_occurred(node));
        let registers = variables.iter().map(|&node| self.value(node)).collect();
        (variables.into(), registers)
    }

    /// The barriers and the shared nodes of some goals, without what lies below those that have occurred.
    fn variables(&self, goals: &[Goal]) -> Vec<NodeId> {
        let mut roots = Vec::new();
        roots.extend(goals.iter().any(|goal| matches!(goal, Goal::Commit)).then_some(LOCAL_BARRIER));
        let mut waiting: Vec<&Goal> = goals.iter().collect();
        while let Some(goal) = waiting.pop() {
            match goal {
                Goal::Call(_, arguments) => roots.extend(arguments),
                Goal::Unify(nodes) | Goal::Compare(_, nodes) => roots.extend(nodes),
                Goal::Is(result, terms) => {
                    roots.push(*result);
                    roots.extend(
                        terms
                            .iter()
                            .filter_map(|term| if let Term::Node(node) = term { Some(node) } else { None }),
                    );
                }
                Goal::Cut => roots.push(CLAUSE_BARRIER),
                Goal::Or(alternatives) => waiting.extend(alternatives.iter().flat_map(|goals| goals.iter())),
                Goal::Commit | Goal::Fail => {}
            }
        }
        let mut nodes = self.reach(roots);
        nodes.retain(|&node| self.has_occurred(node) || self.clause.graph.nodes[node].is_shared());
        nodes
    }
}
