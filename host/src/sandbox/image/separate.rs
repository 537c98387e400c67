//! Moves a module's data into a module of its own.

use wasm_encoder::reencode::{Reencode, RoundtripReencoder};
use wasm_encoder::{
    Component, ComponentSectionId, ConstExpr, CustomSection, DataCountSection, DataSection, Encode,
    ExportKind, ExportSection, MemorySection, MemoryType, Module, RawSection, SectionId,
};
use wasmparser::{Data, DataKind, Operator, Parser};

use super::{MARK, MEMORY, sections};

/// A module with less data than this is no interpreter, so its code changes with each edit anyway.
const MIN_DATA_BYTES: usize = 64 << 10;
/// How a data segment starts that has a memory's index and an offset.
const ACTIVE_SEGMENT: u8 = 2;

pub struct Separated {
    /// The module or component, with an empty memory where the image was.
    pub code: Vec<u8>,
    /// A core module that exports the memory as it starts.
    pub image: Vec<u8>,
}

pub fn separate(bytes: &[u8]) -> Option<Separated> {
    if Parser::is_component(bytes) {
        separate_component(bytes)
    } else if Parser::is_core_wasm(bytes) {
        separate_module(bytes)
    } else {
        None
    }
}

/// Takes the image of the first core module that has one.
fn separate_component(bytes: &[u8]) -> Option<Separated> {
    let mut code = Component::new();
    let mut image = None;
    for section in sections::read(bytes)? {
        let is_module = section.id == u8::from(ComponentSectionId::CoreModule);
        if is_module
            && image.is_none()
            && let Some(module) = separate_module(section.data)
        {
            code.section(&RawSection { id: section.id, data: &module.code });
            image = Some(module.image);
        } else {
            code.section(&section);
        }
    }
    Some(Separated { image: image?, code: code.finish() })
}

fn separate_module(bytes: &[u8]) -> Option<Separated> {
    let module = sections::read(bytes).filter(|_| Parser::is_core_wasm(bytes))?;
    let memory = only_memory(&module)?;

    let segments: Vec<Data> = sections::items_of(&module, SectionId::Data)?;
    let image = write_image(memory, &segments)?;
    if image.len() < MIN_DATA_BYTES {
        return None;
    }

    let passive = passive_segments(&segments);
    let mut code = Module::new();
    for section in &module {
        if section.id == u8::from(SectionId::Memory) {
            code.section(MemorySection::new().memory(MemoryType { minimum: 0, ..memory }));
        } else if section.id == u8::from(SectionId::DataCount) {
            code.section(&DataCountSection { count: passive.len() });
        } else if section.id == u8::from(SectionId::Data) {
            code.section(&passive);
        } else {
            code.section(section);
        }
    }
    code.section(&CustomSection { name: MARK.into(), data: Default::default() });

    Some(Separated { code: code.finish(), image })
}

/// The module's memory, if it has just one, which is its own.
fn only_memory(module: &[RawSection]) -> Option<MemoryType> {
    let [memory] = sections::items_of(module, SectionId::Memory)?[..] else { return None };
    if !sections::imported_memories(module)?.is_empty() {
        return None;
    }
    RoundtripReencoder.memory_type(memory).ok()
}

fn write_image(memory: MemoryType, segments: &[Data]) -> Option<Vec<u8>> {
    let mut data = DataSection::new();
    for segment in segments {
        if let DataKind::Active { memory_index, offset_expr } = &segment.kind {
            // `DataSection::active` would copy a byte at a time.
            let mut encoded = vec![ACTIVE_SEGMENT];
            memory_index.encode(&mut encoded);
            ConstExpr::i32_const(constant(offset_expr)?).encode(&mut encoded);
            segment.data.encode(&mut encoded);
            data.raw(&encoded);
        }
    }

    let mut image = Module::new();
    image.section(MemorySection::new().memory(memory));
    image.section(ExportSection::new().export(MEMORY, ExportKind::Memory, 0));
    image.section(&data);
    Some(image.finish())
}

/// An offset that depends on a global is known only to the module that has the global.
fn constant(offset: &wasmparser::ConstExpr) -> Option<i32> {
    let mut operators = offset.get_operators_reader();
    match (operators.read().ok()?, operators.read().ok()?) {
        (Operator::I32Const { value }, Operator::End) => Some(value),
        _ => None,
    }
}

/// The segments that code may copy from, at their indexes. An active segment is empty once it has been
/// applied. Those after the last passive one are left out, since each snapshot has another number of them.
fn passive_segments(segments: &[Data]) -> DataSection {
    let is_passive = |segment: &Data| matches!(segment.kind, DataKind::Passive);
    let count = segments.iter().rposition(is_passive).map_or(0, |last| last + 1);

    let mut kept = DataSection::new();
    for segment in &segments[..count] {
        let bytes = if is_passive(segment) { segment.data } else { &[] };
        kept.passive(bytes.iter().copied());
    }
    kept
}
