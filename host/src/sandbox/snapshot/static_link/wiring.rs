//! How a component joins its core modules: which export satisfies each import.

use std::collections::HashMap;

use anyhow::{Context, Result};
use wasm_encoder::{ComponentSectionId, RawSection};
use wasmparser::{
    CanonicalFunction, CanonicalOption, ComponentAlias, ExternalKind, FromReader, Instance,
};

use crate::sandbox::image::sections;

/// An export of an instance of a core module.
#[derive(Clone, Copy)]
pub struct Export<'a> {
    pub instance: u32,
    pub name: &'a str,
}

enum CoreInstance<'a> {
    /// `arguments` has the instance that each name among the module's imports stands for.
    OfModule { module: &'a [u8], arguments: HashMap<&'a str, u32> },
    /// The exports of others, under new names.
    Bundle(HashMap<&'a str, Export<'a>>),
}

/// The component's core index spaces. `None` stands for a function that the component model supplies.
#[derive(Default)]
pub struct Wiring<'a> {
    modules: Vec<&'a [u8]>,
    instances: Vec<CoreInstance<'a>>,
    functions: Vec<Option<Export<'a>>>,
    globals: Vec<Option<Export<'a>>>,
    /// The core functions behind the component's exports.
    lifted: Vec<Export<'a>>,
}

impl<'a> Wiring<'a> {
    pub fn read(component: &'a [u8]) -> Result<Self> {
        let mut wiring = Self::default();
        for section in sections::read(component).context("it is cut short")? {
            let is = |id: ComponentSectionId| section.id == u8::from(id);
            if is(ComponentSectionId::CoreModule) {
                wiring.modules.push(section.data);
            } else if is(ComponentSectionId::CoreInstance) {
                items(&section)?.into_iter().try_for_each(|item| wiring.add_instance(item))?;
            } else if is(ComponentSectionId::Alias) {
                items(&section)?.into_iter().for_each(|item| wiring.add_alias(&item));
            } else if is(ComponentSectionId::CanonicalFunction) {
                items(&section)?.into_iter().for_each(|item| wiring.add_canonical(&item));
            }
        }
        Ok(wiring)
    }

    /// Each instance of a module, with that module, in the order in which they are made.
    pub fn instantiated(&self) -> impl Iterator<Item = (u32, &'a [u8])> {
        (0..).zip(&self.instances).filter_map(|(index, instance)| match instance {
            CoreInstance::OfModule { module, .. } => Some((index, *module)),
            CoreInstance::Bundle(_) => None,
        })
    }

    pub fn lifted(&self) -> &[Export<'a>] {
        &self.lifted
    }

    /// What `instance` was given for its import `module`.`name`.
    pub fn import(&self, instance: u32, module: &str, name: &'a str) -> Option<Export<'a>> {
        let CoreInstance::OfModule { arguments, .. } = self.instances.get(instance as usize)?
        else {
            return None;
        };
        self.export(*arguments.get(module)?, name)
    }

    fn export(&self, instance: u32, name: &'a str) -> Option<Export<'a>> {
        match self.instances.get(instance as usize)? {
            CoreInstance::OfModule { .. } => Some(Export { instance, name }),
            CoreInstance::Bundle(exports) => exports.get(name).copied(),
        }
    }

    /// Memories and tables are not followed, since the libraries have one of each.
    fn item(&self, kind: ExternalKind, index: u32) -> Option<Export<'a>> {
        match kind {
            ExternalKind::Func => *self.functions.get(index as usize)?,
            ExternalKind::Global => *self.globals.get(index as usize)?,
            _ => None,
        }
    }

    fn add_instance(&mut self, instance: Instance<'a>) -> Result<()> {
        let instance = match instance {
            Instance::Instantiate { module_index, args } => CoreInstance::OfModule {
                module: self.modules.get(module_index as usize).context("it imports a module")?,
                arguments: args.iter().map(|argument| (argument.name, argument.index)).collect(),
            },
            Instance::FromExports(exports) => {
                let followed = exports.iter().filter_map(|export| {
                    Some((export.name, self.item(export.kind, export.index)?))
                });
                CoreInstance::Bundle(followed.collect())
            }
        };
        self.instances.push(instance);
        Ok(())
    }

    fn add_alias(&mut self, alias: &ComponentAlias<'a>) {
        let ComponentAlias::CoreInstanceExport { kind, instance_index, name } = alias else {
            return;
        };

        let export = self.export(*instance_index, name);
        match kind {
            ExternalKind::Func => self.functions.push(export),
            ExternalKind::Global => self.globals.push(export),
            _ => {}
        }
    }

    fn add_canonical(&mut self, function: &CanonicalFunction) {
        let CanonicalFunction::Lift { core_func_index, options, .. } = function else {
            self.functions.push(None);
            return;
        };

        let helpers = options.iter().filter_map(|option| match option {
            CanonicalOption::Realloc(index) | CanonicalOption::PostReturn(index) => Some(index),
            _ => None,
        });
        for index in helpers.chain([core_func_index]) {
            self.lifted.extend(self.item(ExternalKind::Func, *index));
        }
    }
}

fn items<'a, T: FromReader<'a>>(section: &RawSection<'a>) -> Result<Vec<T>> {
    sections::items(section).context("it has a corrupt section")
}
