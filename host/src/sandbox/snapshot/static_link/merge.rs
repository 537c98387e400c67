//! Writes the one module.

use std::collections::BTreeMap;

use anyhow::{Context, Result, bail};
use wasm_encoder::reencode::{Error, Reencode, RoundtripReencoder, utils};
use wasm_encoder::{
    CodeSection, ConstExpr, DataSection, ElementSection, EntityType, ExportKind, ExportSection,
    FunctionSection, GlobalSection, GlobalType, ImportSection, Instruction, MemorySection, Module,
    NameMap, NameSection, TableSection, TypeSection, ValType,
};
use wasmparser::{DataKind, ElementKind, Operator};

use super::symbols::{Global, Member, Symbols};
use super::wiring::Wiring;

const VARIABLE: GlobalType = GlobalType { val_type: ValType::I32, mutable: true, shared: false };

pub fn merge(wiring: &Wiring) -> Result<Vec<u8>> {
    let symbols = Symbols::resolve(wiring)?;
    let mut parts = Parts::default();
    for member in &symbols.members {
        parts.add(&mut Renumbering { symbols: &symbols, member })?;
    }
    if parts.memories.len() != 1 || parts.tables.len() != 1 {
        bail!("its libraries do not share one memory and one table");
    }

    let mut module = Module::new();
    module.section(&parts.types);
    module.section(&imports(&symbols));
    module.section(&parts.functions);
    module.section(&parts.tables);
    module.section(&parts.memories);
    module.section(&variables(&symbols));
    module.section(&exports(wiring, &symbols)?);
    module.section(&parts.elements);
    module.section(&parts.code);
    module.section(&parts.data);
    module.section(&names(&symbols));
    Ok(module.finish())
}

/// The sections to which each library adds its own.
#[derive(Default)]
struct Parts {
    types: TypeSection,
    functions: FunctionSection,
    tables: TableSection,
    memories: MemorySection,
    elements: ElementSection,
    code: CodeSection,
    data: DataSection,
}

impl Parts {
    fn add(&mut self, renumbering: &mut Renumbering) -> Result<()> {
        let Renumbering { symbols, member } = *renumbering;
        let library = &member.library;

        for ty in &library.types {
            self.types.ty().func_type(&RoundtripReencoder.func_type(ty.clone())?);
        }
        for table in &library.tables {
            self.tables.table(RoundtripReencoder.table_type(*table)?);
        }
        for memory in &library.memories {
            self.memories.memory(RoundtripReencoder.memory_type(*memory)?);
        }

        for (ty, body) in library.function_types.iter().zip(&library.bodies) {
            self.functions.function(member.first_type + ty);
            renumbering.parse_function_body(&mut self.code, body.clone())?;
        }

        // With offsets that are plain numbers, wasmtime fills an entry of the table only when it is used.
        for element in &library.elements {
            let ElementKind::Active { offset_expr, .. } = &element.kind else {
                bail!("a library has elements that are not in the table");
            };
            let offset = ConstExpr::i32_const(symbols.evaluate(offset_expr, &member.globals)?);
            self.elements.active(None, &offset, renumbering.element_items(element.items.clone())?);
        }

        for segment in &library.data {
            let DataKind::Active { offset_expr, .. } = &segment.kind else {
                bail!("a library has data that is not in the memory");
            };
            let offset = ConstExpr::i32_const(symbols.evaluate(offset_expr, &member.globals)?);
            self.data.active(0, &offset, segment.data.iter().copied());
        }
        Ok(())
    }
}

fn imports(symbols: &Symbols) -> ImportSection {
    let mut imports = ImportSection::new();
    for ((module, name), ty) in &symbols.imports {
        imports.import(module, name, EntityType::Function(*ty));
    }
    imports
}

fn variables(symbols: &Symbols) -> GlobalSection {
    let mut globals = GlobalSection::new();
    for global in symbols.globals.iter().filter(|global| global.index.is_some()) {
        globals.global(VARIABLE, &ConstExpr::i32_const(global.value));
    }
    globals
}

/// They keep their names, which are those that wit-component looks for.
fn exports(wiring: &Wiring, symbols: &Symbols) -> Result<ExportSection> {
    let mut functions = BTreeMap::new();
    for export in wiring.lifted() {
        let found = symbols.find(*export);
        let index = found.and_then(|(member, index)| symbols.function(member, index));
        functions.insert(export.name, index.context("an export is in no library")?);
    }

    let mut exports = ExportSection::new();
    exports.export("memory", ExportKind::Memory, 0);
    for (name, index) in functions {
        exports.export(name, ExportKind::Func, index);
    }
    Ok(exports)
}

/// For backtraces.
fn names(symbols: &Symbols) -> NameSection {
    let mut by_index = BTreeMap::new();
    for member in &symbols.members {
        for naming in &member.library.function_names {
            by_index.extend(symbols.function(member, naming.index).zip(Some(naming.name)));
        }
    }

    let mut functions = NameMap::new();
    for (index, name) in by_index {
        functions.append(index, name);
    }
    let mut names = NameSection::new();
    names.functions(&functions);
    names
}

/// Turns one library's indexes into those of the one module.
#[derive(Clone, Copy)]
struct Renumbering<'a> {
    symbols: &'a Symbols<'a>,
    member: &'a Member<'a>,
}

#[derive(Debug)]
struct Unresolved;

impl std::fmt::Display for Unresolved {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str("a library refers to a function or a global that it does not have")
    }
}

impl std::error::Error for Unresolved {}

impl Renumbering<'_> {
    fn global(&self, index: u32) -> Result<&Global, Error<Unresolved>> {
        let global = self.member.globals.get(index as usize);
        global.map(|global| &self.symbols.globals[*global]).ok_or(Error::UserError(Unresolved))
    }
}

impl Reencode for Renumbering<'_> {
    type Error = Unresolved;

    fn type_index(&mut self, index: u32) -> Result<u32, Error<Unresolved>> {
        Ok(self.member.first_type + index)
    }

    fn function_index(&mut self, index: u32) -> Result<u32, Error<Unresolved>> {
        self.symbols.function(self.member, index).ok_or(Error::UserError(Unresolved))
    }

    fn global_index(&mut self, index: u32) -> Result<u32, Error<Unresolved>> {
        self.global(index)?.index.ok_or(Error::UserError(Unresolved))
    }

    fn instruction<'a>(
        &mut self,
        operator: Operator<'a>,
    ) -> Result<Instruction<'a>, Error<Unresolved>> {
        if let Operator::GlobalGet { global_index } = operator
            && let Global { value, index: None } = self.global(global_index)?
        {
            return Ok(Instruction::I32Const(*value));
        }
        utils::instruction(self, operator)
    }
}
