//! When a job runs by itself.

use chrono::{DateTime, TimeDelta, Utc};
use chrono_tz::Tz;
use croner::Cron;
use croner::parser::{CronParser, FixedTimeRule};

const UNITS: [(char, i64); 4] = [('s', 1), ('m', 60), ('h', 3600), ('d', 86_400)];
const MAX_INTERVAL_DAYS: i64 = 3660;

#[derive(Clone, Debug)]
pub struct Schedule {
    /// As the app spells it. A job whose rule changes starts afresh.
    pub rule: String,
    timing: Timing,
}

#[derive(Clone, Debug)]
enum Timing {
    Cron(Box<Cron>, Tz),
    Every(TimeDelta),
}

impl Schedule {
    pub fn cron(pattern: &str, zone: Tz) -> Result<Self, String> {
        // As in cron itself, a time of day that is spelled out runs once on the days when clocks change.
        let parser = CronParser::builder().fixed_time_rule(FixedTimeRule::NoWildcard).build();
        let cron = parser.parse(pattern).map_err(|error| error.to_string())?;

        let schedule = Self {
            rule: format!("{pattern} ({zone})"),
            timing: Timing::Cron(Box::new(cron), zone),
        };
        let now = Utc::now();
        schedule.next(now, now).map(|_| schedule).ok_or_else(|| "no such time will come".into())
    }

    /// From text such as `30s`, `5m`, `12h` or `1d`.
    pub fn every(text: &str) -> Option<Self> {
        let (count, seconds) =
            UNITS.iter().find_map(|(unit, seconds)| Some((text.strip_suffix(*unit)?, seconds)))?;
        let interval = TimeDelta::seconds(i64::from(count.parse::<u32>().ok()?) * seconds);

        let is_sane = interval > TimeDelta::zero() && interval.num_days() <= MAX_INTERVAL_DAYS;
        is_sane.then(|| Self { rule: format!("every {text}"), timing: Timing::Every(interval) })
    }

    /// The first tick after `now`. `last` is an earlier one, from which an interval keeps its step.
    pub fn next(&self, last: DateTime<Utc>, now: DateTime<Utc>) -> Option<DateTime<Utc>> {
        match &self.timing {
            Timing::Cron(cron, zone) => {
                let from = DateTime::from_timestamp(now.timestamp(), 0)?.with_timezone(zone);
                cron.find_next_occurrence(&from, false).ok().map(|time| time.to_utc())
            }
            Timing::Every(interval) => {
                let step = interval.num_milliseconds();
                let passed = (now - last).num_milliseconds().max(0) / step;
                last.checked_add_signed(TimeDelta::milliseconds((passed + 1) * step))
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn time(text: &str) -> DateTime<Utc> {
        text.parse().unwrap()
    }

    /// The ticks between two times, on a clock that is looked at each minute, as a host would.
    fn ticks(pattern: &str, zone: Tz, from: &str, to: &str) -> Vec<String> {
        let schedule = Schedule::cron(pattern, zone).unwrap();
        let mut now = time(from);
        let mut due = schedule.next(now, now).unwrap();

        let mut ticks = Vec::new();
        while now < time(to) {
            if due <= now {
                ticks.push(due.with_timezone(&zone).format("%d %H:%M %z").to_string());
                due = schedule.next(due, now + TimeDelta::milliseconds(250)).unwrap();
            }
            now += TimeDelta::minutes(1);
        }
        ticks
    }

    #[test]
    fn a_time_that_the_clocks_skip_runs_once() {
        let ticks =
            ticks("30 2 * * *", Tz::Europe__Paris, "2030-03-30T00:00:00Z", "2030-04-01T12:00:00Z");
        assert_eq!(ticks, ["30 02:30 +0100", "31 03:00 +0200", "01 02:30 +0200"]);
    }

    #[test]
    fn a_time_that_the_clocks_repeat_runs_once() {
        let ticks = ticks(
            "30 1,14 * * *",
            Tz::America__New_York,
            "2030-11-03T00:00:00Z",
            "2030-11-04T12:00:00Z",
        );
        assert_eq!(ticks, ["03 01:30 -0400", "03 14:30 -0500", "04 01:30 -0500"]);
    }

    #[test]
    fn a_change_of_half_an_hour_is_no_different() {
        let ticks = ticks(
            "45 1 * * *",
            Tz::Australia__Lord_Howe,
            "2030-04-06T00:00:00Z",
            "2030-04-07T00:00:00Z",
        );
        assert_eq!(ticks, ["07 01:45 +1100"]);
    }

    #[test]
    fn an_hourly_job_runs_each_real_hour() {
        let ticks =
            ticks("0 * * * *", Tz::Europe__Paris, "2030-10-26T23:30:00Z", "2030-10-27T02:30:00Z");
        assert_eq!(ticks, ["27 02:00 +0200", "27 02:00 +0100", "27 03:00 +0100"]);
    }

    #[test]
    fn missed_ticks_become_one_and_an_interval_keeps_its_step() {
        let schedule = Schedule::every("30s").unwrap();
        let next = schedule.next(time("2030-01-01T00:00:05Z"), time("2030-01-02T00:00:20Z"));
        assert_eq!(next, Some(time("2030-01-02T00:00:35Z")));
    }

    #[test]
    fn what_is_no_schedule_is_refused() {
        for text in ["", "0s", "30", "s", "-1m", "1.5h", "9999999d", "5é"] {
            assert!(Schedule::every(text).is_none(), "{text}");
        }
        for text in ["", "* * *", "61 * * * *", "0 0 30 2 *", "é * * * *"] {
            assert!(Schedule::cron(text, Tz::UTC).is_err(), "{text}");
        }
    }
}
