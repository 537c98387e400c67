//! Rewrites a component so that its core modules import what was taken from them.
//!
//! The image is imported and instantiated before all else, so it is core type 0, core module 0 and
//! core instance 0, and every other index of those kinds grows by one.

use wasm_encoder::reencode::{
    Error, Reencode, ReencodeComponent, RoundtripReencoder, component_utils,
};
use wasm_encoder::{
    Component, ComponentImportSection, ComponentSectionId, ComponentTypeRef, CoreTypeSection,
    EntityType, ImportSection, InstanceSection, MemoryType, Module, ModuleArg, ModuleType,
    RawSection, SectionId,
};
use wasmparser::{ComponentAlias, ComponentOuterAliasKind, Instance, Parser, Payload};

use super::{GLOBAL, GLOBALS_MARK, IMPORT, MEMORY, MEMORY_MARK, global_name, sections};
use crate::sandbox::engine::{MEMORIES_PER_SLOT, TABLES_PER_SLOT};

/// `code` is from [`super::separate`], as a component. An instance of the result fits one slot.
pub fn import_image(code: &[u8]) -> Option<Vec<u8>> {
    let importers = Survey::of(code)?.importers()?;

    let mut image_type = ModuleType::new();
    for (name, entity) in importers.iter().flat_map(|importer| &importer.imports) {
        image_type.export(name, *entity);
    }
    let mut types = CoreTypeSection::new();
    types.ty().module(&image_type);

    let mut component = Component::new();
    component.section(&types);
    component.section(ComponentImportSection::new().import(IMPORT, ComponentTypeRef::Module(0)));
    component.section(InstanceSection::new().instantiate::<_, &str>(0, []));

    let mut rewriter = Rewriter { importers, modules_seen: 0, depth: 0 };
    rewriter.parse_component(&mut component, Parser::new(0), code).ok()?;
    Some(component.finish())
}

/// A core module that imports all that one of its sections defined. As these come after its other imports,
/// each keeps its index.
struct Importer {
    module: u32,
    section: SectionId,
    imports: Vec<(String, EntityType)>,
}

impl Importer {
    fn rewrite(&self, module: &[u8]) -> Option<Module> {
        let sections = sections::read(module)?;
        let mut imports = ImportSection::new();
        for group in sections::items_of(&sections, SectionId::Import)? {
            RoundtripReencoder.parse_imports(&mut imports, group).ok()?;
        }
        for (name, entity) in &self.imports {
            imports.import(IMPORT, name, *entity);
        }

        // Only types come before imports.
        let leading = [SectionId::Custom, SectionId::Type].map(u8::from);
        let replaced = [SectionId::Import, self.section].map(u8::from);
        let place = sections.iter().position(|section| !leading.contains(&section.id))?;

        let mut rewritten = Module::new();
        for (index, section) in sections.iter().enumerate() {
            if index == place {
                rewritten.section(&imports);
            }
            if !replaced.contains(&section.id) {
                rewritten.section(section);
            }
        }
        Some(rewritten)
    }
}

/// The core modules of a component that has no others than those it defines at its top level.
struct Survey<'a> {
    modules: Vec<Vec<RawSection<'a>>>,
    /// The module of each instance.
    instantiated: Vec<u32>,
}

impl<'a> Survey<'a> {
    fn of(code: &'a [u8]) -> Option<Self> {
        let mut survey = Self { modules: Vec::new(), instantiated: Vec::new() };
        for section in sections::read(code)? {
            if section.id == u8::from(ComponentSectionId::CoreModule) {
                survey.modules.push(sections::read(section.data)?);
            } else if section.id == u8::from(ComponentSectionId::CoreInstance) {
                for instance in sections::items(&section)? {
                    if let Instance::Instantiate { module_index, .. } = instance {
                        survey.instantiated.push(module_index);
                    }
                }
            }
        }

        (count_modules(code)? == survey.modules.len()).then_some(survey)
    }

    fn importers(&self) -> Option<Vec<Importer>> {
        let [with_memory] = self.marked(MEMORY_MARK)[..] else { return None };
        let mut importers = vec![self.memory_importer(with_memory)?];
        match self.marked(GLOBALS_MARK)[..] {
            [] => {}
            [with_globals] => importers.push(self.globals_importer(with_globals)?),
            _ => return None,
        }

        // Two instances of a module would share what each should have of its own.
        let has_one_instance = |importer: &Importer| {
            self.instantiated.iter().filter(|module| **module == importer.module).count() == 1
        };
        (importers.iter().all(has_one_instance) && self.fits_one_slot()?).then_some(importers)
    }

    fn marked(&self, mark: &str) -> Vec<usize> {
        let is_marked = |index: &usize| {
            self.modules[*index].iter().any(|section| sections::is_custom(section, mark))
        };
        (0..self.modules.len()).filter(is_marked).collect()
    }

    fn memory_importer(&self, module: usize) -> Option<Importer> {
        let section = SectionId::Memory;
        let [memory] = sections::items_of(&self.modules[module], section)?[..] else { return None };
        let memory = RoundtripReencoder.memory_type(memory).ok()?;
        let memory = MemoryType { minimum: self.pages_expected()?, ..memory };

        let imports = vec![(MEMORY.into(), memory.into())];
        Some(Importer { module: module as u32, section, imports })
    }

    fn globals_importer(&self, module: usize) -> Option<Importer> {
        let section = SectionId::Global;
        let globals: Vec<wasmparser::Global> = sections::items_of(&self.modules[module], section)?;

        let imports = (0..globals.len()).map(|index| (global_name(index), GLOBAL.into())).collect();
        Some(Importer { module: module as u32, section, imports })
    }

    /// The most that any module asks of a memory that it imports, as Python's libraries do.
    fn pages_expected(&self) -> Option<u64> {
        let mut pages = 0;
        for module in &self.modules {
            for memory in sections::imported_memories(module)? {
                pages = pages.max(memory.initial);
            }
        }
        Some(pages)
    }

    /// wasmtime cannot tell what a component needs once it imports a module.
    fn fits_one_slot(&self) -> Option<bool> {
        let mut memories = 0;
        let mut tables = 0;
        for index in &self.instantiated {
            let module = self.modules.get(*index as usize)?;
            memories +=
                sections::items_of::<wasmparser::MemoryType>(module, SectionId::Memory)?.len();
            tables += sections::items_of::<wasmparser::Table>(module, SectionId::Table)?.len();
        }
        Some(memories <= MEMORIES_PER_SLOT as usize && tables <= TABLES_PER_SLOT as usize)
    }
}

/// At any depth. `None` if a module is imported, exported or aliased, which gives it a second index.
fn count_modules(code: &[u8]) -> Option<usize> {
    use wasmparser::ComponentExternalKind::Module;

    let mut count = 0;
    for payload in Parser::new(0).parse_all(code) {
        let passes_a_module = match payload.ok()? {
            Payload::ModuleSection { .. } => {
                count += 1;
                false
            }
            Payload::ComponentImportSection(imports) => {
                imports.into_iter().flatten().any(|import| import.ty.kind() == Module)
            }
            Payload::ComponentExportSection(exports) => {
                exports.into_iter().flatten().any(|export| export.kind == Module)
            }
            Payload::ComponentAliasSection(aliases) => aliases.into_iter().flatten().any(|alias| {
                matches!(
                    alias,
                    ComponentAlias::InstanceExport { kind: Module, .. }
                        | ComponentAlias::Outer { kind: ComponentOuterAliasKind::CoreModule, .. }
                )
            }),
            _ => false,
        };
        if passes_a_module {
            return None;
        }
    }
    Some(count)
}

struct Rewriter {
    importers: Vec<Importer>,
    modules_seen: u32,
    /// How far inside nested components and types it is. Those have indexes of their own.
    depth: u32,
}

struct Malformed;

impl Rewriter {
    /// `index`, as seen from `levels_out` scopes further out.
    fn shifted(&self, index: u32, levels_out: u32) -> u32 {
        index.saturating_add((self.depth == levels_out).into())
    }

    fn importer(&self, module: u32) -> Option<&Importer> {
        self.importers.iter().find(|importer| importer.module == module)
    }
}

impl Reencode for Rewriter {
    type Error = Malformed;

    fn type_index(&mut self, index: u32) -> Result<u32, Error<Malformed>> {
        Ok(self.shifted(index, 0))
    }
}

impl ReencodeComponent for Rewriter {
    fn push_depth(&mut self) {
        self.depth += 1;
    }

    fn pop_depth(&mut self) {
        self.depth -= 1;
    }

    fn module_index(&mut self, index: u32) -> u32 {
        self.shifted(index, 0)
    }

    fn instance_index(&mut self, index: u32) -> u32 {
        self.shifted(index, 0)
    }

    fn outer_type_index(&mut self, count: u32, index: u32) -> Result<u32, Error<Malformed>> {
        Ok(self.shifted(index, count))
    }

    fn parse_component_submodule(
        &mut self,
        component: &mut Component,
        _: Parser,
        module: &[u8],
    ) -> Result<(), Error<Malformed>> {
        let id = ComponentSectionId::CoreModule.into();
        if let Some(importer) = self.importer(self.modules_seen) {
            let rewritten = importer.rewrite(module).ok_or(Error::UserError(Malformed))?;
            component.section(&RawSection { id, data: rewritten.as_slice() });
        } else {
            component.section(&RawSection { id, data: module });
        }
        self.modules_seen += 1;
        Ok(())
    }

    fn parse_instance(
        &mut self,
        instances: &mut InstanceSection,
        instance: Instance<'_>,
    ) -> Result<(), Error<Malformed>> {
        match instance {
            Instance::Instantiate { module_index, args }
                if self.importer(module_index).is_some() =>
            {
                let mut arguments = vec![(IMPORT, ModuleArg::Instance(0))];
                for argument in args {
                    let instance = self.instance_index(argument.index);
                    arguments.push((argument.name, ModuleArg::Instance(instance)));
                }
                instances.instantiate(self.module_index(module_index), arguments);
                Ok(())
            }
            other => component_utils::parse_instance(self, instances, other),
        }
    }
}
