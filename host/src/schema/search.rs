//! What a word is. The host splits a search by these rules, and each database a row's text.

use std::ops::RangeInclusive;

/// Vowel signs, accents and the like, which belong to their word though they are not letters. Whole
/// runs of a script stand in for its marks, since the list becomes part of an index's definition.
pub const MARKS: &[RangeInclusive<char>] = &[
    '\u{300}'..='\u{36f}',
    '\u{483}'..='\u{487}',
    // Hebrew, Arabic, Syriac, Thaana and N'Ko
    '\u{591}'..='\u{5bd}',
    '\u{5bf}'..='\u{5bf}',
    '\u{5c1}'..='\u{5c2}',
    '\u{5c4}'..='\u{5c5}',
    '\u{5c7}'..='\u{5c7}',
    '\u{610}'..='\u{61a}',
    '\u{64b}'..='\u{65f}',
    '\u{670}'..='\u{670}',
    '\u{6d6}'..='\u{6dc}',
    '\u{6df}'..='\u{6e8}',
    '\u{6ea}'..='\u{6ed}',
    '\u{711}'..='\u{74a}',
    '\u{7a6}'..='\u{7b0}',
    '\u{7eb}'..='\u{7f3}',
    // From Devanagari to Sinhala, but for the full stops
    '\u{900}'..='\u{963}',
    '\u{966}'..='\u{df3}',
    // Thai, Lao, Tibetan, Myanmar and Khmer
    '\u{e31}'..='\u{e3a}',
    '\u{e47}'..='\u{e4e}',
    '\u{eb1}'..='\u{ece}',
    '\u{f71}'..='\u{f84}',
    '\u{f8d}'..='\u{fbc}',
    '\u{102b}'..='\u{103e}',
    '\u{1056}'..='\u{109d}',
    '\u{17b4}'..='\u{17d3}',
    '\u{1ab0}'..='\u{1ace}',
    '\u{1dc0}'..='\u{1dff}',
    // The ideographic zero, and the voicing marks of kana
    '\u{3007}'..='\u{3007}',
    '\u{3099}'..='\u{309a}',
    '\u{fe20}'..='\u{fe2f}',
];

/// The scripts that put no space between words. They are indexed a character at a time.
pub const UNSPACED: &[RangeInclusive<char>] = &[
    // Thai and Lao, Myanmar, and Khmer
    '\u{e00}'..='\u{eff}',
    '\u{1000}'..='\u{109f}',
    '\u{1780}'..='\u{17ff}',
    // Kana and Han
    '\u{3005}'..='\u{3007}',
    '\u{3040}'..='\u{30ff}',
    '\u{31f0}'..='\u{31ff}',
    '\u{3400}'..='\u{9fff}',
    '\u{f900}'..='\u{faff}',
    '\u{ff66}'..='\u{ff9f}',
    '\u{20000}'..='\u{3ffff}',
];

/// This many characters of unspaced text narrow a search enough.
const MAX_CHARACTERS: usize = 32;

/// Rows must have all of its words and runs. With neither, no row does.
#[derive(Clone, Debug, Default)]
pub struct Search {
    pub fields: Vec<String>,
    /// Each is matched whole.
    pub words: Vec<String>,
    /// Text in an unspaced script, which is matched anywhere.
    pub runs: Vec<String>,
}

fn is_among(ranges: &[RangeInclusive<char>], character: char) -> bool {
    ranges.iter().any(|range| range.contains(&character))
}

impl Search {
    pub fn add(&mut self, text: &str) {
        let is_in_word = |c: char| c.is_alphanumeric() || is_among(MARKS, c);
        for piece in text.split(|c| !is_in_word(c)) {
            let characters: Vec<_> = piece.chars().collect();
            let is_unspaced = |c: &char| is_among(UNSPACED, *c);

            for part in characters.chunk_by(|a, b| is_unspaced(a) == is_unspaced(b)) {
                let list = if is_unspaced(&part[0]) { &mut self.runs } else { &mut self.words };
                list.push(part.iter().collect());
            }
        }
    }

    pub fn len(&self) -> usize {
        self.words.len() + self.runs.len()
    }

    /// What to look up in the index.
    pub fn terms(&self) -> Vec<String> {
        let mut characters: Vec<_> = self.runs.iter().flat_map(|run| run.chars()).collect();
        characters.sort();
        characters.dedup();

        let characters = characters.into_iter().take(MAX_CHARACTERS).map(String::from);
        self.words.iter().cloned().chain(characters).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_is_split_into_words_and_unspaced_runs() {
        let mut search = Search::default();
        search.add("हिन्दी। 新しいiPhoneを、ข้าว 🦀");

        assert_eq!(search.words, ["हिन्दी", "iPhone"]);
        assert_eq!(search.runs, ["新しい", "を", "ข้าว"]);
    }
}
