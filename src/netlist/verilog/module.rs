//! Prints a module: an `assign` for each wire, and one clocked `always` for its registers.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

use super::expression::{bare, literal, wrapped};
use super::notes::Notes;
use super::text::indented_comment;
use crate::netlist::{Instance, Kind, Module, Statement};

/// Appends `module`, and then the modules in it.
pub fn print(module: &Module, out: &mut String) {
    let mut notes = Notes::of(&module.name);
    let ports = module.ports.iter().map(|port| {
        let (note, direction) =
            (notes.field(&port.name), if port.output { "output" } else { "input " });
        format!(
            "{}  {direction} wire {}{}",
            indented_comment(note, "  "),
            range(port.width),
            port.name
        )
    });
    let (heading, ports) =
        (indented_comment(&notes.heading, ""), ports.collect::<Vec<_>>().join(",\n"));
    let body = module.memory.clone().unwrap_or_else(|| body(module, &mut notes));
    let _ =
        write!(out, "\n{heading}module bchdl_{} (\n{ports}\n);\n{body}endmodule\n", module.name);
    module.instances.iter().for_each(|instance| print(&instance.module, out));
}

fn range(width: u32) -> String {
    if width == 1 { String::new() } else { format!("[{}:0] ", width - 1) }
}

fn body(module: &Module, notes: &mut Notes) -> String {
    let (mut constants, mut used) = (BTreeMap::new(), BTreeSet::new());
    module.visit(&mut |expr| {
        expr.visit(&mut |part| match &part.kind {
            Kind::Constant(value, Some(name)) => _ = constants.insert(name, (*value, part.width)),
            Kind::Net(name) => _ = used.insert(name),
            _ => {}
        })
    });
    // Verilator takes a wire whose name says so to be unused on purpose.
    let wire = |instance: &Instance, port: &str| match instance.wire(port) {
        name if used.contains(&name) => name,
        name => format!("unused_{name}"),
    };
    let declare = |kind: &str, width, name: &str, value: String| {
        format!(
            "{}  {kind} {}{name}{value};\n",
            indented_comment(notes.field(name), "  "),
            range(width)
        )
    };
    let constants = constants.into_iter().map(|(name, (value, width))| {
        declare("localparam", width, name, format!(" = {}", literal(value, width)))
    });
    let registers = module
        .registers
        .iter()
        .map(|register| declare("reg", register.width, &register.name, "".into()));
    let locals =
        module.wires.iter().filter(|(name, _)| module.outputs().all(|port| port.name != *name));
    let locals = locals.map(|(name, value)| declare("wire", value.width, name, "".into()));
    let outputs = module.instances.iter().flat_map(|instance| {
        instance
            .module
            .outputs()
            .map(|port| declare("wire", port.width, &wire(instance, &port.name), "".into()))
    });
    let mut sections: Vec<String> =
        vec![constants.collect(), registers.collect(), locals.chain(outputs).collect()];

    let assignments = module.wires.iter().map(|(name, value)| {
        let note = indented_comment(&notes.take_assignment(name), "  ");
        format!("{note}  assign {name} = {};\n", wrapped(value, "  "))
    });
    sections.push(assignments.collect());
    for instance in &module.instances {
        let connections = instance.module.ports.iter().map(|port| {
            let input = instance.input(&port.name).map(|value| wrapped(value, "    "));
            format!("    .{}({})", port.name, input.unwrap_or_else(|| wire(instance, &port.name)))
        });
        let (name, connections) = (&instance.name, connections.collect::<Vec<_>>().join(",\n"));
        let note = indented_comment(&(notes.take_assignment(name) + notes.field(name)), "  ");
        sections.push(format!(
            "{note}  bchdl_{} {name} (\n{connections}\n  );\n",
            instance.module.name
        ));
    }
    if !module.registers.is_empty() {
        sections.push(format!(
            "  always @(posedge clk) begin\n{}  end\n",
            statements(&module.clocked, "    ", notes)
        ));
        let values = module.registers.iter().map(|register| {
            format!("    {} = {};\n", register.name, literal(register.initial, register.width))
        });
        sections.push(format!("  initial begin\n{}  end\n", values.collect::<String>()));
    }
    sections.retain(|section| !section.is_empty());
    sections.join("\n")
}

fn first_register(statement: &Statement) -> &str {
    match statement {
        Statement::Set(register, _) => register,
        Statement::If(_, then, otherwise) => {
            then.iter().chain(otherwise).next().map_or("", first_register)
        }
    }
}

fn statements(block: &[Statement], indent: &str, notes: &mut Notes) -> String {
    let print = |statement| {
        let note = indented_comment(&notes.take_assignment(first_register(statement)), indent);
        format!("{note}{indent}{}", self::statement(statement, indent, notes))
    };
    block.iter().map(print).collect()
}

fn statement(statement: &Statement, indent: &str, notes: &mut Notes) -> String {
    let deeper = format!("{indent}  ");
    match statement {
        Statement::Set(register, value) => format!("{register} <= {};\n", wrapped(value, indent)),
        Statement::If(test, then, otherwise) => {
            let first = statements(then, &deeper, notes);
            let rest = match &otherwise[..] {
                [] => "\n".into(),
                [chained @ Statement::If(..)] => {
                    format!(" else {}", self::statement(chained, indent, notes))
                }
                _ => format!(" else begin\n{}{indent}end\n", statements(otherwise, &deeper, notes)),
            };
            format!("if ({}) begin\n{first}{indent}end{rest}", bare(test))
        }
    }
}
