//! The outermost sections of a module or a component, which need not be decoded to be copied.

use wasm_encoder::{RawSection, SectionId};
use wasmparser::{BinaryReader, FromReader, Imports, MemoryType, SectionLimited, TypeRef};

/// The magic number, the version and the layer.
const HEADER_BYTES: usize = 8;

pub fn read(bytes: &[u8]) -> Option<Vec<RawSection<'_>>> {
    let mut reader = BinaryReader::new(bytes.get(HEADER_BYTES..)?, 0);
    let mut sections = Vec::new();
    while !reader.eof() {
        let id = reader.read_u8().ok()?;
        let size = reader.read_var_u32().ok()?;
        sections.push(RawSection { id, data: reader.read_bytes(size as usize).ok()? });
    }
    Some(sections)
}

pub fn items<'a, T: FromReader<'a>>(section: &RawSection<'a>) -> Option<Vec<T>> {
    let items = SectionLimited::new(BinaryReader::new(section.data, 0)).ok()?;
    items.into_iter().collect::<Result<_, _>>().ok()
}

/// The items of a core module's section. A section that is not there has none.
pub fn items_of<'a, T: FromReader<'a>>(module: &[RawSection<'a>], id: SectionId) -> Option<Vec<T>> {
    let section = module.iter().find(|section| section.id == u8::from(id));
    section.map_or(Some(Vec::new()), items)
}

pub fn is_custom(section: &RawSection, name: &str) -> bool {
    let own_name = BinaryReader::new(section.data, 0).read_string().ok();
    section.id == u8::from(SectionId::Custom) && own_name == Some(name)
}

pub fn imported_memories(module: &[RawSection]) -> Option<Vec<MemoryType>> {
    let groups: Vec<Imports> = items_of(module, SectionId::Import)?;
    let mut memories = Vec::new();
    for import in groups.into_iter().flatten() {
        let (_, import) = import.ok()?;
        if let TypeRef::Memory(memory) = import.ty {
            memories.push(memory);
        }
    }
    Some(memories)
}
