//! The parts of one core module that linking needs.

use std::collections::HashMap;

use anyhow::{Result, bail};
use wasmparser::{
    Data, Element, FuncType, FunctionBody, Global, Import, KnownCustom, MemoryType, Name, Naming,
    Parser, Payload, TableType, TypeRef,
};

#[derive(Default)]
pub struct Library<'a> {
    pub types: Vec<FuncType>,
    pub imports: Vec<Import<'a>>,
    /// The type of each function that it defines.
    pub function_types: Vec<u32>,
    pub bodies: Vec<FunctionBody<'a>>,
    pub function_names: Vec<Naming<'a>>,
    pub tables: Vec<TableType>,
    pub memories: Vec<MemoryType>,
    pub globals: Vec<Global<'a>>,
    /// An index in the space of the export's kind.
    pub exports: HashMap<&'a str, u32>,
    pub elements: Vec<Element<'a>>,
    pub data: Vec<Data<'a>>,
}

impl<'a> Library<'a> {
    pub fn read(module: &'a [u8]) -> Result<Self> {
        let mut library = Self::default();
        for payload in Parser::new(0).parse_all(module) {
            library.add(payload?)?;
        }
        Ok(library)
    }

    /// Whether wit-component made it to carry calls to the host, and will make another.
    pub fn is_glue(&self) -> bool {
        let imports = |wanted: fn(&TypeRef) -> bool| self.imports.iter().any(|it| wanted(&it.ty));
        let has_table = !self.tables.is_empty() || imports(|ty| matches!(ty, TypeRef::Table(_)));
        let has_memory =
            !self.memories.is_empty() || imports(|ty| matches!(ty, TypeRef::Memory(_)));

        let is_adapter = self.imports.iter().any(|import| import.module == "__main_module__");
        is_adapter || has_table && !has_memory
    }

    fn add(&mut self, payload: Payload<'a>) -> Result<()> {
        match payload {
            Payload::TypeSection(types) => self.types = all(types.into_iter_err_on_gc_types())?,
            Payload::ImportSection(imports) => self.imports = all(imports.into_imports())?,
            Payload::FunctionSection(types) => self.function_types = all(types)?,
            Payload::CodeSectionEntry(body) => self.bodies.push(body),
            Payload::TableSection(tables) => {
                self.tables = all(tables)?.into_iter().map(|table| table.ty).collect();
            }
            Payload::MemorySection(memories) => self.memories = all(memories)?,
            Payload::GlobalSection(globals) => self.globals = all(globals)?,
            Payload::ExportSection(exports) => {
                self.exports = all(exports)?.iter().map(|it| (it.name, it.index)).collect();
            }
            Payload::ElementSection(elements) => self.elements = all(elements)?,
            Payload::DataSection(data) => self.data = all(data)?,
            Payload::CustomSection(section) => self.add_names(section.as_known())?,
            Payload::StartSection { .. } => bail!("a library has a start function"),
            Payload::TagSection(_) => bail!("a library uses exceptions"),
            _ => {}
        }
        Ok(())
    }

    fn add_names(&mut self, section: KnownCustom<'a>) -> Result<()> {
        let KnownCustom::Name(subsections) = section else { return Ok(()) };
        for subsection in subsections {
            if let Name::Function(names) = subsection? {
                self.function_names = all(names)?;
            }
        }
        Ok(())
    }
}

fn all<T>(items: impl IntoIterator<Item = wasmparser::Result<T>>) -> Result<Vec<T>> {
    Ok(items.into_iter().collect::<Result<_, _>>()?)
}
