//! Letter case, where it is to be ignored. Two letters are the same if their lower-case forms are, so
//! `É` is `é`, and neither is `e`. One letter never stands for two: `ß` is not `ss`.

use std::collections::HashMap;
use std::sync::LazyLock;

/// The longest text that is compared in any letter case. SQLite's patterns may have 50,000 bytes, and a
/// letter takes up to 14 of them.
pub const MAX_CHARS: u32 = 2000;

/// No letter past this has a case.
const LAST_CASED: char = '\u{1e943}';

/// Each folded letter that has other forms, with all its forms.
static FORMS: LazyLock<HashMap<char, Vec<char>>> = LazyLock::new(|| {
    let mut forms = HashMap::new();
    for letter in ('A'..=LAST_CASED).filter(|&letter| fold_letter(letter) != letter) {
        let folded = fold_letter(letter);
        forms.entry(folded).or_insert_with(|| vec![folded]).push(letter);
    }
    forms
});

fn fold_letter(letter: char) -> char {
    let mut lower = letter.to_lowercase();
    match (lower.next(), lower.next()) {
        // Greek has two small sigmas.
        (Some('ς'), None) => 'σ',
        (Some(only), None) => only,
        _ => letter,
    }
}

/// The one spelling that `text` shares with all that differ from it only in letter case.
pub fn fold(text: &str) -> String {
    text.chars().map(fold_letter).collect()
}

/// `letter` in every case.
pub fn forms(letter: char) -> Vec<char> {
    FORMS.get(&fold_letter(letter)).cloned().unwrap_or_else(|| vec![letter])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn case_is_ignored_and_accents_are_not() {
        assert_eq!(fold("ÉCOLE Straße ΟΔΟΣ"), fold("école STRAẞE οδος"));
        assert_ne!(fold("école"), fold("ecole"));
    }

    #[test]
    fn every_letter_is_among_the_forms_of_what_it_folds_to() {
        for letter in '\0'..=char::MAX {
            assert!(forms(fold_letter(letter)).contains(&letter), "{letter}");
        }
    }
}
