//! The contents of each data symbol.

use coil_runtime::abi::STATIC_COUNT;

use crate::plan::{CLOSURE_DESCRIPTOR, Plan};
use crate::symbol::{Code, Data, Step, Symbol};

/// Bytes, some of which the linker fills with addresses.
#[derive(Clone, Default)]
pub(crate) struct Image {
    pub(crate) bytes: Vec<u8>,
    /// An offset, and the symbol and addend to write there.
    pub(crate) addresses: Vec<(usize, Symbol, u64)>,
}

/// The value of one slot, known at link time.
#[derive(Clone, Copy, Default)]
pub(crate) struct Word {
    /// If present, its address is added to `bits`.
    pub(crate) base: Option<Symbol>,
    pub(crate) bits: u64,
}

impl Word {
    pub(crate) fn number(bits: u64) -> Self {
        Self { base: None, bits }
    }

    pub(crate) fn address(base: impl Into<Symbol>, offset: usize) -> Self {
        Self { base: Some(base.into()), bits: offset as u64 }
    }
}

impl Image {
    pub(crate) fn of(data: Data, plan: &Plan<'_>) -> Self {
        let code = |code: Code| Word::address(code, 0);
        match data {
            Data::Constants => plan.constants.image.clone(),
            Data::Global(id) => {
                let size = set_flag_offset(plan.layout(plan.program.globals[id].ty).size) + 8;
                Self { bytes: vec![0; size as usize], addresses: vec![] }
            }
            Data::Items(ty) => {
                let each = |step| {
                    plan.counted_item(ty)
                        .map_or(Word::default(), |item| code(Code::CountEach(step, item)))
                };
                Self::of_words(&[
                    Word::number(plan.stride(ty).into()),
                    each(Step::Retain),
                    each(Step::Release),
                ])
            }
            Data::Descriptor(function, captures) => {
                let free = if captures == 0 {
                    Word::default()
                } else {
                    code(Code::FreeClosure(function, captures))
                };
                Self::of_words(&[code(Code::CallClosure(function, captures)), free])
            }
            Data::BareClosure(function) => {
                let mut image = Self::default();
                image.add_static_block(CLOSURE_DESCRIPTOR as usize + 8);
                image.write(
                    CLOSURE_DESCRIPTOR as usize,
                    8,
                    Word::address(Data::Descriptor(function, 0), 0),
                );
                image
            }
            Data::Text(text) => Self { bytes: text.into(), addresses: vec![] },
            Data::Constructor => Self::of_words(&[code(Code::Watch)]),
        }
    }

    /// Adds a cell or a buffer with the count of static data, and gives its offset.
    pub(crate) fn add_static_block(&mut self, size: usize) -> usize {
        let start = self.bytes.len();
        self.bytes.resize(start + size.next_multiple_of(8), 0);
        self.write(start, 4, Word::number(STATIC_COUNT as u64));
        start
    }

    pub(crate) fn write(&mut self, offset: usize, size: u8, word: Word) {
        match word.base {
            Some(symbol) => self.addresses.push((offset, symbol, word.bits)),
            None => self.bytes[offset..][..size.into()]
                .copy_from_slice(&word.bits.to_le_bytes()[..size.into()]),
        }
    }

    fn of_words(words: &[Word]) -> Self {
        let mut image = Self { bytes: vec![0; 8 * words.len()], addresses: vec![] };
        for (index, &word) in words.iter().enumerate() {
            image.write(8 * index, 8, word);
        }
        image
    }
}

/// Where a global of this size keeps whether it has been set.
pub(crate) fn set_flag_offset(size: u32) -> u32 {
    size.next_multiple_of(8)
}
