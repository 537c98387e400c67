//! Gives each function and global of each library its place in the one module.

use anyhow::{Context, Result, bail, ensure};
use indexmap::IndexMap;
use wasmparser::{ConstExpr, Import, Operator, TypeRef};

use super::library::Library;
use super::wiring::{Export, Wiring};

/// A library, with what each of its own indexes stands for.
pub struct Member<'a> {
    pub library: Library<'a>,
    instance: u32,
    pub first_type: u32,
    functions: Vec<Function>,
    /// Indexes of [`Symbols::globals`].
    pub globals: Vec<usize>,
}

#[derive(Clone, Copy)]
enum Function {
    Imported(u32),
    Defined(u32),
}

pub struct Global {
    pub value: i32,
    /// Its index in the one module. A global that no code sets has none, and becomes a constant.
    pub index: Option<u32>,
}

#[derive(Default)]
pub struct Symbols<'a> {
    pub members: Vec<Member<'a>>,
    /// The type of each function that comes from outside the libraries, by its module and name.
    pub imports: IndexMap<(&'a str, &'a str), u32>,
    pub globals: Vec<Global>,
    type_count: u32,
    defined_count: u32,
}

impl<'a> Symbols<'a> {
    pub fn resolve(wiring: &Wiring<'a>) -> Result<Self> {
        let mut symbols = Self::default();
        for (instance, module) in wiring.instantiated() {
            let library = Library::read(module)?;
            if !library.is_glue() {
                symbols.add(wiring, instance, library)?;
            }
        }

        symbols.number_variables()?;
        Ok(symbols)
    }

    /// The index in the one module of `member`'s function.
    pub fn function(&self, member: &Member, index: u32) -> Option<u32> {
        match member.functions.get(index as usize)? {
            Function::Imported(index) => Some(*index),
            Function::Defined(index) => Some(self.imports.len() as u32 + index),
        }
    }

    /// The library that has `export`, and the index that it has there.
    pub fn find(&self, export: Export) -> Option<(&Member<'a>, u32)> {
        let member = self.members.iter().find(|member| member.instance == export.instance)?;
        Some((member, *member.library.exports.get(export.name)?))
    }

    /// An offset, or a global's first value. `globals` are those of the library that it is in.
    pub fn evaluate(&self, expression: &ConstExpr, globals: &[usize]) -> Result<i32> {
        let mut sum = 0i32;
        for operator in expression.get_operators_reader() {
            let term = match operator? {
                Operator::I32Const { value } => value,
                Operator::GlobalGet { global_index } => {
                    let global = globals.get(global_index as usize).context("no such global")?;
                    self.globals[*global].value
                }
                Operator::I32Add | Operator::End => continue,
                other => bail!("a constant has {other:?}, and is no sum of 32-bit integers"),
            };
            sum = sum.wrapping_add(term);
        }
        Ok(sum)
    }

    fn add(&mut self, wiring: &Wiring<'a>, instance: u32, mut library: Library<'a>) -> Result<()> {
        // Such a library only set up the others. Its code would make variables of their addresses.
        if library.exports.is_empty() {
            library.function_types.clear();
            library.bodies.clear();
        }

        let mut functions = Vec::new();
        let mut globals = Vec::new();
        for import in &library.imports {
            let export = wiring.import(instance, import.module, import.name);
            match import.ty {
                TypeRef::Func(ty) => functions.push(self.import_function(import, ty, export)?),
                TypeRef::Global(_) => globals.push(self.import_global(import, export)?),
                _ => {}
            }
        }

        let count = library.function_types.len() as u32;
        functions.extend((self.defined_count..).take(count as usize).map(Function::Defined));
        self.defined_count += count;

        for global in &library.globals {
            let value = self.evaluate(&global.init_expr, &globals)?;
            globals.push(self.globals.len());
            self.globals.push(Global { value, index: None });
        }

        let first_type = self.type_count;
        self.type_count += library.types.len() as u32;
        self.members.push(Member { library, instance, first_type, functions, globals });
        Ok(())
    }

    fn import_function(
        &mut self,
        import: &Import<'a>,
        ty: u32,
        export: Option<Export>,
    ) -> Result<Function> {
        if let Some((member, index)) = export.and_then(|export| self.find(export)) {
            return member.functions.get(index as usize).copied().context("no such function");
        }

        let entry = self.imports.entry((import.module, import.name));
        let index = entry.index() as u32;
        entry.or_insert(self.type_count + ty);
        Ok(Function::Imported(index))
    }

    fn import_global(&self, import: &Import, export: Option<Export>) -> Result<usize> {
        let found = export.and_then(|export| self.find(export));
        let global = found.and_then(|(member, index)| member.globals.get(index as usize));
        global.copied().with_context(|| format!("no library has the global `{}`", import.name))
    }

    /// Gives an index to each global that some code sets.
    fn number_variables(&mut self) -> Result<()> {
        let mut is_set = vec![false; self.globals.len()];
        for member in &self.members {
            for body in &member.library.bodies {
                for operator in body.get_operators_reader()? {
                    let Operator::GlobalSet { global_index } = operator? else { continue };
                    ensure!((global_index as usize) < member.globals.len(), "no such global");
                    is_set[member.globals[global_index as usize]] = true;
                }
            }
        }

        let variables = self.globals.iter_mut().zip(is_set).filter(|(_, is_set)| *is_set);
        for (index, (global, _)) in (0..).zip(variables) {
            global.index = Some(index);
        }
        Ok(())
    }
}
