//! Removes what a parameter has made useless: all that reaches no output.

use std::collections::BTreeSet;

use super::expr::{Expr, Kind};
use super::module::{Action, Module, Statement};

type Names = BTreeSet<String>;

/// Prunes `module`, but for its ports.
pub fn keep_ports(module: &mut Module, hidden: &[&str]) {
    mark_watched(module, hidden);
    let ports = module.ports.iter().map(|port| port.name.clone()).collect();
    prune(module, &ports);
}

/// A core keeps its ports wherever it is, for the cosimulation watches them.
fn mark_watched(module: &mut Module, hidden: &[&str]) {
    let whole = module.name.ends_with("core") || module.memory.is_some();
    module
        .ports
        .iter_mut()
        .for_each(|port| port.watched = whole && !hidden.contains(&port.name.as_str()));
    module.instances.iter_mut().for_each(|instance| mark_watched(&mut instance.module, hidden));
}

fn wanted_ports(module: &Module, used: impl Fn(&str) -> bool) -> Names {
    let any = module.outputs().any(|port| used(&port.name));
    let wanted =
        module.ports.iter().filter(|port| any && port.watched || port.output && used(&port.name));
    wanted.map(|port| port.name.clone()).collect()
}

fn mark(expr: &Expr, live: &mut Names) {
    expr.visit(&mut |part| {
        if let Kind::Net(name) = &part.kind {
            live.insert(name.clone());
        }
    });
}

/// Says whether the statements set a live register.
fn mark_statements(statements: &[Statement], live: &mut Names) -> bool {
    let mut any = false;
    for statement in statements {
        let (matters, expr) = match &statement.action {
            Action::For { unrolled, .. } => {
                any |= mark_statements(unrolled, live);
                continue;
            }
            Action::Set(register, value) => (live.contains(register), value),
            Action::If(test, then, otherwise) => {
                (mark_statements(then, live) | mark_statements(otherwise, live), test)
            }
        };
        if matters {
            mark(expr, live);
        }
        any |= matters;
    }
    any
}

/// The nets of `module` on which the `wanted` ones depend.
fn live(module: &Module, wanted: &Names) -> Names {
    let mut live = wanted.clone();
    let mut count = 0;
    while std::mem::replace(&mut count, live.len()) != live.len() {
        for wire in &module.wires {
            if live.contains(&wire.name) {
                mark(&wire.value, &mut live);
            }
        }
        if mark_statements(&module.clocked, &mut live) {
            live.insert("clk".into());
        }
        for instance in &module.instances {
            let wanted = wanted_ports(&instance.module, |port| live.contains(&instance.wire(port)));
            let inner = self::live(&instance.module, &wanted);
            let inputs = instance.inputs.iter().filter(|input| inner.contains(&input.name));
            inputs.for_each(|input| mark(&input.value, &mut live));
        }
    }
    live
}

fn retain(statements: &mut Vec<Statement>, live: &Names) {
    statements.retain_mut(|statement| match &mut statement.action {
        Action::Set(register, _) => live.contains(register),
        Action::For { unrolled, .. } => {
            retain(unrolled, live);
            !unrolled.is_empty()
        }
        Action::If(_, then, otherwise) => {
            retain(then, live);
            retain(otherwise, live);
            !(then.is_empty() && otherwise.is_empty())
        }
    });
}

fn prune(module: &mut Module, wanted: &Names) {
    let live = live(module, wanted);
    module.ports.retain(|port| live.contains(&port.name));
    module.wires.retain(|wire| live.contains(&wire.name));
    module.registers.retain(|register| live.contains(&register.name));
    retain(&mut module.clocked, &live);
    module.instances.retain_mut(|instance| {
        let wanted = wanted_ports(&instance.module, |port| live.contains(&instance.wire(port)));
        prune(&mut instance.module, &wanted);
        !wanted.is_empty()
    });
    for instance in &mut module.instances {
        let ports = &instance.module.ports;
        instance.inputs.retain(|input| ports.iter().any(|port| port.name == input.name));
    }
}
