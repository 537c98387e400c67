//! Moves a module's data into a module of its own.

use wasm_encoder::reencode::{Reencode, RoundtripReencoder};
use wasm_encoder::{
    Component, ComponentSectionId, ConstExpr, CustomSection, DataCountSection, DataSection, Encode,
    ExportKind, ExportSection, GlobalSection, MemorySection, MemoryType, Module, RawSection,
    SectionId,
};
use wasmparser::{Data, DataKind, Operator, Parser};

use super::{GLOBAL, GLOBALS_MARK, MEMORY, MEMORY_MARK, global_name, sections};

/// A module with less data than this is no interpreter, so its code changes with each edit anyway.
const MIN_DATA_BYTES: usize = 64 << 10;
/// Code is slower to reach a global that it imports, so only a small module gives up its own.
const MAX_ADAPTER_BYTES: usize = 64 << 10;
/// How a data segment starts that has a memory's index and an offset.
const ACTIVE_SEGMENT: u8 = 2;

pub struct Separated {
    /// The module or component, with an empty memory where the image was.
    pub code: Vec<u8>,
    /// A core module that exports the memory as it starts.
    pub image: Vec<u8>,
}

/// What the modules have given up.
struct Image {
    memory: MemoryType,
    data: DataSection,
    globals: Vec<i32>,
}

pub fn separate(bytes: &[u8]) -> Option<Separated> {
    let (code, image) =
        if Parser::is_component(bytes) { take_from_component(bytes)? } else { take_memory(bytes)? };
    Some(Separated { code, image: image.encode() })
}

/// Takes the memory of the first core module that has an image, and the globals of WASI's adapter.
fn take_from_component(bytes: &[u8]) -> Option<(Vec<u8>, Image)> {
    let mut code = Component::new();
    let mut image = None;
    let mut globals = None;
    for section in sections::read(bytes)? {
        let id = section.id;
        let is_module = id == u8::from(ComponentSectionId::CoreModule);
        if is_module
            && image.is_none()
            && let Some((module, taken)) = take_memory(section.data)
        {
            code.section(&RawSection { id, data: &module });
            image = Some(taken);
        } else if is_module
            && globals.is_none()
            && let Some((module, taken)) = take_globals(section.data)
        {
            code.section(&RawSection { id, data: &module });
            globals = Some(taken);
        } else {
            code.section(&section);
        }
    }
    Some((code.finish(), Image { globals: globals.unwrap_or_default(), ..image? }))
}

fn take_memory(bytes: &[u8]) -> Option<(Vec<u8>, Image)> {
    let module = sections::read(bytes).filter(|_| Parser::is_core_wasm(bytes))?;
    let memory = only_memory(&module)?;
    let segments: Vec<Data> = sections::items_of(&module, SectionId::Data)?;
    if segments.iter().map(|segment| segment.data.len()).sum::<usize>() < MIN_DATA_BYTES {
        return None;
    }

    let image = Image { memory, data: active_segments(&segments)?, globals: Vec::new() };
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
    code.section(&CustomSection { name: MEMORY_MARK.into(), data: Default::default() });

    Some((code.finish(), image))
}

/// In a snapshot, the adapter's globals point into the heap, at other places for each program.
fn take_globals(bytes: &[u8]) -> Option<(Vec<u8>, Vec<i32>)> {
    let module = sections::read(bytes).filter(|_| bytes.len() <= MAX_ADAPTER_BYTES)?;
    let value_of = |global: &wasmparser::Global| {
        let is_usual = RoundtripReencoder.global_type(global.ty).ok()? == GLOBAL;
        constant(&global.init_expr).filter(|_| is_usual)
    };
    let globals = sections::items_of(&module, SectionId::Global)?;
    let values: Vec<i32> = globals.iter().map(value_of).collect::<Option<_>>()?;
    if values.iter().all(|value| *value == 0) || sections::imported_memories(&module)?.is_empty() {
        return None;
    }

    let mut code = Module::new();
    for section in &module {
        if section.id == u8::from(SectionId::Global) {
            code.section(&global_section(&vec![0; values.len()]));
        } else {
            code.section(section);
        }
    }
    code.section(&CustomSection { name: GLOBALS_MARK.into(), data: Default::default() });

    Some((code.finish(), values))
}

fn global_section(values: &[i32]) -> GlobalSection {
    let mut section = GlobalSection::new();
    for value in values {
        section.global(GLOBAL, &ConstExpr::i32_const(*value));
    }
    section
}

impl Image {
    fn encode(&self) -> Vec<u8> {
        let mut exports = ExportSection::new();
        exports.export(MEMORY, ExportKind::Memory, 0);
        for index in 0..self.globals.len() {
            exports.export(&global_name(index), ExportKind::Global, index as u32);
        }

        let mut image = Module::new();
        image.section(MemorySection::new().memory(self.memory));
        image.section(&global_section(&self.globals));
        image.section(&exports);
        image.section(&self.data);
        image.finish()
    }
}

/// The module's memory, if it has just one, which is its own.
fn only_memory(module: &[RawSection]) -> Option<MemoryType> {
    let [memory] = sections::items_of(module, SectionId::Memory)?[..] else { return None };
    if !sections::imported_memories(module)?.is_empty() {
        return None;
    }
    RoundtripReencoder.memory_type(memory).ok()
}

fn active_segments(segments: &[Data]) -> Option<DataSection> {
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
    Some(data)
}

/// A value that depends on a global is known only to the module that has the global.
fn constant(expression: &wasmparser::ConstExpr) -> Option<i32> {
    let mut operators = expression.get_operators_reader();
    match (operators.read().ok()?, operators.read().ok()?) {
        (Operator::I32Const { value }, Operator::End) => Some(value),
        _ => None,
    }
}

/// The segments that code may copy from, at their indexes. An active segment is empty once it has been
/// applied, and a snapshot leaves an empty one in place of each that it found. Those after the last with
/// any bytes are left out: their number differs between snapshots, and each adds to the cost of an instance.
fn passive_segments(segments: &[Data]) -> DataSection {
    let is_passive = |segment: &Data| matches!(segment.kind, DataKind::Passive);
    let last = segments.iter().rposition(|segment| is_passive(segment) && !segment.data.is_empty());
    let count = last.map_or(0, |last| last + 1);

    let mut kept = DataSection::new();
    for segment in &segments[..count] {
        let bytes = if is_passive(segment) { segment.data } else { &[] };
        kept.passive(bytes.iter().copied());
    }
    kept
}
