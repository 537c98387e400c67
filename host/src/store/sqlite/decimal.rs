//! Decimals in SQLite, which has no type for them. The host's own columns hold their text. Another's
//! column may hold numbers, and then only those decimals that an integer or a double spells exactly.

use bigdecimal::{BigDecimal, ToPrimitive};

use crate::schema::decimal;
use crate::store::inspect::Affinity;
use crate::store::statement::Param;

/// What a column of numbers would hold for `number`, if it can hold it exactly.
pub fn as_number(number: &BigDecimal, affinity: Affinity) -> Option<Param> {
    let integer = number.to_i64().filter(|_| number.is_integer() && affinity != Affinity::Real);
    integer.map(Param::Integer).or_else(|| decimal::exact_double(number).map(Param::Real))
}

/// SQL for text that sorts and compares as the decimal in `column` does: its sign, the length of its
/// whole part, and its digits. In a negative one the last two count down, and `~` makes the shorter
/// the greater. It is plain SQL and not a collation, so that any program can keep an index on it.
pub fn sort_key(column: &str) -> String {
    let point = format!("instr({column} || '.', '.')");
    let digits = format!("rtrim(replace({column}, '.', ''), '0')");
    let mirrored =
        ('0'..='9').zip(('a'..='j').rev()).fold(digits.clone(), |text, (digit, letter)| {
            format!("replace({text}, '{digit}', '{letter}')")
        });
    format!(
        "CASE WHEN substr({column}, 1, 1) = '-' THEN printf('n%04d%s~', 9999 - {point}, {mirrored}) \
         WHEN {column} IS NOT NULL THEN printf('p%04d%s', {point}, {digits}) END"
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keys_sort_as_the_decimals_do() {
        let database = rusqlite::Connection::open_in_memory().unwrap();
        let key = |text: &str| -> String {
            database
                .query_row(&format!("SELECT {}", sort_key("?1")), [text], |row| row.get(0))
                .unwrap()
        };

        let rising =
            "-100 -20.5 -20 -9.99 -0.55 -0.5 -0.05 0 0.05 0.5 0.50000000000000000001 1 9.99 10 100";
        let keys: Vec<_> = rising.split(' ').map(key).collect();
        assert!(keys.is_sorted_by(|a, b| a < b), "{keys:?}");
        assert_eq!(key("1.5"), key("1.500"));
        assert_eq!(key("-10"), key("-10.0"));
    }

    #[test]
    fn a_column_of_numbers_holds_only_what_reads_back_the_same() {
        let holds = |text, affinity| as_number(&decimal::parse(text).unwrap(), affinity).is_some();
        assert!(holds("0.99", Affinity::Numeric) && holds("9007199254740993", Affinity::Numeric));
        assert!(!holds("9007199254740993", Affinity::Real));
        assert!(!holds("12345678901234567.89", Affinity::Numeric));
    }
}
