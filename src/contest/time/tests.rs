use super::*;

fn machine_in(name: &str) -> ZoneChoice {
    ZoneChoice::Machine(named_zone(name).unwrap())
}

fn named(name: &str) -> ZoneChoice {
    ZoneChoice::of(Some(name)).unwrap()
}

fn timetable(zones: ZoneChoice, start: &str, asked: Option<Times>, column: &[&str]) -> Timetable {
    let start = Start::read(start, &zones).ok();
    Schedule::new(zones, start, None).timetable(asked, column.iter().copied())
}

fn read_with(timetable: &Timetable, column: &[&str]) -> Vec<String> {
    let read = |text: &&str| timetable.read(text).map_or("?".into(), |time| time.to_string());
    column.iter().map(read).collect()
}

fn read(start: &str, asked: Option<Times>, column: &[&str]) -> Vec<String> {
    read_with(&timetable(machine_in("UTC"), start, asked, column), column)
}

#[test]
fn minutes_and_durations_need_no_start() {
    let column = ["90", "4.1", "12,5", "1:02:03", "26:00:00.750"];
    assert_eq!(read("", None, &column), ["1:30:00", "0:04:06", "0:12:30", "1:02:03", "26:00:00"]);
}

#[test]
fn what_has_two_readings_or_none_is_refused() {
    for text in [
        "1:30",
        "1,234",
        "45717.375",
        "0.381944",
        "-5",
        "",
        "1e3",
        "0:61:00",
        "9:15 AM",
        "2025-03-01",
    ] {
        assert_eq!(read("", None, &[text]), ["?"], "{text}");
    }
    for text in ["2025-03-01 08:59", "05/06/2025 10:00", "2025-02-30 10:00"] {
        assert_eq!(read("2025-03-01T09:00:00", None, &[text]), ["?"], "{text}");
    }
}

#[test]
fn every_spelling_of_a_clock_time_gives_the_same() {
    let column = [
        "13:15",
        "13:15:00",
        "1:15 PM",
        "2025-03-01 13:15:00",
        "2025/3/1 13:15",
        "01.03.2025 13:15",
        "3/1/25, 1:15:00\u{202f}pm",
        "2025-03-01T12:15:00Z",
        "2025-03-01T07:15:00.5-0500",
        "2025/03/01 01:15:00 PM GMT+1",
        "2025/03/01 5:45:00 PM UTC+5:30",
        "Saturday, 1 March 2025, 1:15 PM",
        "March 1st, 2025 at 13:15",
        "Mar 1, 2025 115 PM",
        "01-Mar-25 13:15",
        "2025-03-01-13-15-00",
        "2025-03-01_13.15",
        "20250301T131500",
        "20250301131500",
        "2025-03-01 12:15:00.123456000 Z",
        "1740831300",
    ];
    assert_eq!(read("2025-03-01T09:00:00+01:00", None, &column), ["4:15:00"; 21]);
}

#[test]
fn a_column_is_read_one_way_throughout() {
    assert_eq!(read("22:00", None, &["0:30:00", "1:00:00"]), ["0:30:00", "1:00:00"]);
    let mixed = ["23:00:00", "0:30:00"];
    assert_eq!(read("22:00", None, &mixed), ["1:00:00", "?"]);
    assert_eq!(read("22:00", Some(Times::Clock), &mixed), ["1:00:00", "2:30:00"]);
    assert_eq!(read("22:00", Some(Times::Elapsed), &mixed), mixed);
}

#[test]
fn a_date_with_one_reading_settles_the_order_of_day_and_month_for_its_column() {
    let start = "2025-03-01T00:00:00";
    assert_eq!(read(start, None, &["25.03.2025 0:00", "3/25/2025 0:00"]), ["576:00:00"; 2]);
    assert_eq!(read(start, None, &["03/04/2025 0:00"]), ["72:00:00"]);
    assert_eq!(read(start, None, &["03/04/2025 0:00", "25/03/2025 0:00"])[0], "792:00:00");
}

#[test]
fn a_column_has_one_order_of_day_and_month_and_a_guess_is_told() {
    let start = "2025-03-01T00:00:00";
    assert_eq!(
        read(start, None, &["04.03.2025 0:00", "03.04.2025 0:00"]),
        ["72:00:00", "792:00:00"]
    );
    assert_eq!(read(start, None, &["04/03/2025 0:00", "03/04/2025 0:00"]), ["?", "?"]);
    let doubts = timetable(machine_in("UTC"), start, None, &["03/04/2025 0:00"]).doubts;
    assert!(doubts[0].contains("taken as 2025-03-04"), "{doubts:?}");

    let start = Start::read(start, &machine_in("UTC")).unwrap();
    assert_eq!(start.elapsed_at("03.04.2025"), start.elapsed_at("2025-04-03"));
    assert!(start.doubt_about_deadline("03/04/2025").unwrap().contains("than 2025-04-03"));
}

#[test]
fn an_inferred_start_comes_before_the_end_even_if_all_work_is_late() {
    let mut schedule =
        Schedule { end: Some("2025-03-01".into()), ..Schedule::new(machine_in("UTC"), None, None) };
    let column = ["2025-03-03 09:00"];
    assert_eq!(read_with(&schedule.timetable(None, column.into_iter()), &column), ["57:00:00"]);
}

#[test]
fn without_a_start_dates_count_from_the_first_midnight() {
    let column = ["2025-03-02 09:15", "2025-03-01 23:00"];
    assert_eq!(read("", None, &column), ["33:15:00", "23:00:00"]);
    assert_eq!(read("", None, &["2025-03-02 09:15", "90"]), ["?", "1:30:00"]);
}

#[test]
fn a_deadline_may_be_a_date_and_keeps_its_offset() {
    let start = Start::read("2025-03-01T09:00:00", &machine_in("America/Los_Angeles")).unwrap();
    let at = |text| start.elapsed_at(text).map(|time| time.to_string()).ok();
    assert_eq!(at("2025-03-01").as_deref(), Some("14:59:59"));
    assert_eq!(at("2025-03-01T22:00:00Z").as_deref(), Some("5:00:00"));
    assert_eq!(at("2025-02-28 23:59"), None);
}

#[test]
fn the_zone_is_the_named_one_or_the_machines_or_the_starts_offset() {
    // Berlin's clocks went back by an hour in the night between these two noons.
    for (zones, start, expected) in [
        (named("Europe/Berlin"), "2025-10-25T12:00:00", "25:00:00"),
        (named("Europe/Berlin"), "2025-10-25T10:00:00Z", "25:00:00"),
        (machine_in("Europe/Berlin"), "2025-10-25T12:00:00", "25:00:00"),
        (machine_in("Europe/Berlin"), "2025-10-25T12:00:00+02:00", "25:00:00"),
        (machine_in("Europe/Berlin"), "2025-10-25T12:00:00+03:00", "24:00:00"),
        (machine_in("Asia/Tokyo"), "2025-10-25T12:00:00+02:00", "24:00:00"),
    ] {
        let start = Start::read(start, &zones).unwrap();
        assert_eq!(
            start.elapsed_at("2025-10-26 12:00").unwrap().to_string(),
            expected,
            "{start:?}"
        );
    }
}

#[test]
fn a_time_on_the_next_day_follows_the_change_of_the_clocks() {
    let column = ["1:00:00", "4:00:00"];
    let timetable =
        timetable(named("Europe/Berlin"), "2025-03-29 22:00", Some(Times::Clock), &column);
    assert_eq!(read_with(&timetable, &column), ["3:00:00", "5:00:00"]);
}

#[test]
fn a_time_that_may_mean_another_instant_is_doubted() {
    let summer = "2025-10-20T09:00:00+02:00";
    for (zones, start, time, expected) in [
        (machine_in("UTC"), summer, "2025-10-31T23:30:00+01:00", "another offset than the start"),
        (
            machine_in("UTC"),
            "2025-10-20 09:00",
            "2025-10-21T09:00:00+02:00",
            "`start` has no offset",
        ),
        (named("Europe/Berlin"), summer, "2025-10-26 02:30", "taken as 2025-10-26T02:30:00+02:00"),
        (named("Europe/Berlin"), summer, "2026-03-29 02:30", "taken as 2026-03-29T03:30:00+02:00"),
        (named("Europe/Berlin"), summer, "2025-10-31T23:30:00Z", ""),
        (machine_in("Europe/Berlin"), summer, "2025-10-31T23:30:00+01:00", ""),
        (machine_in("UTC"), summer, "1761000000", ""),
    ] {
        let doubts = timetable(zones, start, None, &[time]).doubts.concat();
        assert!(
            doubts.contains(expected) && doubts.is_empty() == expected.is_empty(),
            "{time}: {doubts}"
        );
    }
}

#[test]
fn bare_times_of_an_opened_contest_stay_where_they_are_when_a_start_is_added() {
    let zones = machine_in("UTC");
    let start = Start::read("2025-03-01T00:00:00Z", &zones).ok();
    let mut schedule = Schedule::new(zones, start, "2025-03-01T00:10:00Z".parse().ok());
    let column = ["3:00:00", "2025-03-01T03:10:00Z"];
    assert_eq!(read_with(&schedule.timetable(None, column.into_iter()), &column), ["3:10:00"; 2]);
}

#[test]
fn a_start_and_its_zone_read_back_from_their_texts() {
    let posix = ZoneChoice::of_stored("CET-1CEST,M3.5.0,M10.5.0/3").unwrap();
    for zones in [machine_in("Europe/Berlin"), machine_in("UTC"), posix] {
        for text in
            ["09:00:00", "09:00:00+02:00", "2025-03-01T09:00:00+01:00", "2025-03-01T09:00:00-03:30"]
        {
            let start = Start::read(text, &zones).unwrap();
            assert_eq!(start.to_string(), text);
            let Some(stored) = start.stored_zone() else { continue };
            let again = Start::read(text, &ZoneChoice::of_stored(&stored).unwrap()).unwrap();
            assert_eq!(again.elapsed_at("2025-07-01"), start.elapsed_at("2025-07-01"), "{stored}");
        }
    }
}
