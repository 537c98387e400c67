//! Times in SQLite, which has no type for them. The host writes `2021-03-04T05:06:07.000000Z`; other
//! programs write a space for the `T`, an offset or none, a count since 1970, or a Julian day.

use std::ops::Range;

use chrono::{DateTime, NaiveDate, NaiveDateTime, SecondsFormat, Utc};
use serde_json::Value;

use crate::schema::parse_timestamp;
use crate::store::inspect::{Affinity, ColumnInfo, Native};
use crate::store::statement::Param;

/// The years 1 to 9999. As seconds, these would be a few weeks of 1970.
const JULIAN_DAYS: Range<f64> = 1_721_425.5..5_373_484.5;
const JULIAN_1970: f64 = 2_440_587.5;
/// A count below this is of seconds, up to the year 5138, unless its column is known to hold
/// milliseconds. From here on it is of milliseconds, from 1973.
const FIRST_MILLISECONDS: f64 = 1e11;

/// How the host writes a time to a column.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum TimeFormat {
    Own,
    /// As SQLite's own functions do: `2021-03-04 05:06:07`.
    Spaced,
    Seconds,
    Milliseconds,
    JulianDay,
}

impl TimeFormat {
    /// The format that the column's other users expect, by a value that is there or else by its type.
    pub fn of(column: &ColumnInfo) -> Self {
        let default = column.default.as_deref().unwrap_or_default().to_lowercase();
        match (&column.sample, &column.native) {
            (Value::String(text), _) if text.contains('T') => Self::Own,
            (Value::String(_), _) => Self::Spaced,
            (Value::Number(number), _) => match number.as_f64().unwrap_or_default() {
                day if number.is_f64() && JULIAN_DAYS.contains(&day) => Self::JulianDay,
                count if count.abs() >= FIRST_MILLISECONDS => Self::Milliseconds,
                _ => Self::Seconds,
            },
            (_, Native::Sqlite(Affinity::Integer)) => Self::Seconds,
            (_, Native::Sqlite(Affinity::Real)) => Self::JulianDay,
            (_, Native::Sqlite(Affinity::Numeric)) => Self::Spaced,
            _ if default.contains("current_timestamp") || default.contains("datetime(") => {
                Self::Spaced
            }
            _ => Self::Own,
        }
    }

    /// The least count that is of milliseconds.
    fn first_milliseconds(self) -> f64 {
        if self == Self::Milliseconds { 0.0 } else { FIRST_MILLISECONDS }
    }

    pub fn decode_count(self, count: f64) -> Option<DateTime<Utc>> {
        let milliseconds =
            if count.abs() < self.first_milliseconds() { count * 1000.0 } else { count };
        DateTime::from_timestamp_millis(milliseconds.round() as i64)
    }

    pub fn decode_real(self, number: f64) -> Option<DateTime<Utc>> {
        if JULIAN_DAYS.contains(&number) {
            return Self::Seconds.decode_count((number - JULIAN_1970) * 86_400.0);
        }
        self.decode_count(number)
    }

    pub fn encode(self, time: DateTime<Utc>) -> Param {
        let milliseconds = time.timestamp_millis();
        match self {
            Self::Spaced => Param::Text(time.format("%Y-%m-%d %H:%M:%S%.f").to_string()),
            Self::JulianDay => Param::Real(milliseconds as f64 / 86_400_000.0 + JULIAN_1970),
            Self::Seconds if (time.timestamp().abs() as f64) < FIRST_MILLISECONDS => {
                Param::Integer(time.timestamp())
            }
            Self::Seconds | Self::Milliseconds => Param::Integer(milliseconds),
            // At a fixed width, the order of the text is the order of the times.
            Self::Own => Param::Text(time.to_rfc3339_opts(SecondsFormat::Micros, true)),
        }
    }
}

/// A time with no offset is in UTC, as SQLite takes it to be.
pub fn from_text(text: &str) -> Option<DateTime<Utc>> {
    parse_timestamp(text).or_else(|| {
        let text = text.replacen(' ', "T", 1).replace(' ', "");
        let naive = |format| NaiveDateTime::parse_from_str(text.trim_end_matches('Z'), format).ok();
        let zoned =
            |format| DateTime::parse_from_str(&text, format).ok().map(|time| time.naive_utc());

        naive("%Y-%m-%dT%H:%M:%S%.f")
            .or_else(|| naive("%Y-%m-%dT%H:%M"))
            .or_else(|| zoned("%Y-%m-%dT%H:%M:%S%.f%#z"))
            .or_else(|| zoned("%Y-%m-%dT%H:%M%:z"))
            .or_else(|| text.parse::<NaiveDate>().ok()?.and_hms_opt(0, 0, 0))
            .map(|time| time.and_utc())
    })
}

/// SQL for the time in `column` as the host would have written it, by which times sort and compare.
/// What is no time stays as it is. It uses only what an old SQLite has, since it stands in indexes.
///
/// `strftime` knows only milliseconds, so the fraction of a second is cut out and put back.
pub fn sort_key(column: &str, format: TimeFormat) -> String {
    let first_milliseconds = format.first_milliseconds();
    // SQLite reads an offset only as `+02:00`.
    let rest = format!("ltrim(substr({column}, 20), '.0123456789 ')");
    let offset = format!(
        "CASE WHEN {rest} GLOB '[+-]??' THEN {rest} || ':00' \
         WHEN {rest} GLOB '[+-]????' THEN substr({rest}, 1, 3) || ':' || substr({rest}, 4) ELSE {rest} END"
    );
    let Range { start, end } = JULIAN_DAYS;
    let numeric = "'%Y-%m-%dT%H:%M:%f000Z'";
    format!(
        "coalesce(CASE WHEN {column} GLOB '????-??-??T??:??:??.??????Z' THEN {column} \
         WHEN {column} GLOB '[0-9][0-9][0-9][0-9]-*' THEN \
         strftime('%Y-%m-%dT%H:%M:%S.', substr({column}, 1, 19) || {offset}) \
         || substr(printf('%.9f', CASE substr({column}, 20, 1) WHEN '.' THEN substr({column}, 20, 10) END), -9, 6) || 'Z' \
         WHEN typeof({column}) = 'real' AND {column} BETWEEN {start} AND {end} THEN strftime({numeric}, {column}) \
         WHEN typeof({column}) IN ('integer', 'real') THEN \
         strftime({numeric}, {column} / CASE WHEN abs({column} * 1.0) < {first_milliseconds:e} THEN 1.0 ELSE 1000.0 END, 'unixepoch') \
         END, {column})"
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sqlite_and_the_host_read_each_spelling_as_the_same_time() {
        let database = rusqlite::Connection::open_in_memory().unwrap();
        let sql_key = |literal: &str| -> String {
            let sql =
                format!("SELECT {} FROM (SELECT {literal} AS c)", sort_key("c", TimeFormat::Own));
            database.query_row(&sql, [], |row| row.get(0)).unwrap()
        };

        for (literal, read, expected) in [
            ("'2021-03-04 05:06:07'", None, "05:06:07.000000"),
            ("'2021-03-04T05:06:07.5'", None, "05:06:07.500000"),
            ("'2021-03-04 00:06:07.999999999-05:00'", None, "05:06:07.999999"),
            ("'2021-03-04 07:06:07.123 +02:00'", None, "05:06:07.123000"),
            ("'2021-03-04T05:06:07.000001Z'", None, "05:06:07.000001"),
            ("'2021-03-04 07:06:07+0200'", None, "05:06:07.000000"),
            ("'2021-03-04 07:06:07.5+02'", None, "05:06:07.500000"),
            ("'2021-03-04 05:06'", None, "05:06:00.000000"),
            ("'2021-03-04'", None, "00:00:00.000000"),
            ("1614834367", TimeFormat::Own.decode_count(1_614_834_367.0), "05:06:07.000000"),
            ("1614834367123", TimeFormat::Own.decode_count(1_614_834_367_123.0), "05:06:07.123000"),
            ("2459277.75", TimeFormat::Own.decode_real(2_459_277.75), "06:00:00.000000"),
        ] {
            let expected = format!("2021-03-04T{expected}Z");
            let read = read.or_else(|| from_text(literal.trim_matches('\''))).unwrap();
            assert_eq!(read.to_rfc3339_opts(SecondsFormat::Micros, true), expected);
            assert_eq!(sql_key(literal), expected);
        }
        assert_eq!(sql_key("'now'"), "now");
    }
}
