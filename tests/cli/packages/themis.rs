use super::{deflate, wrong_on};
use crate::support::Desk;

fn package() -> Desk {
    let desk = Desk::new();
    desk.write_tests("p/Test0#/P.INP", "p/Test0#/p.out", 1..=3);
    desk
}

#[test]
fn settings_give_marks_and_the_evaluator() {
    let settings = r#"<ExamInformation Name="ECHO" InputFile="p.inp" OutputFile="P.OUT" UseStdIn="true"
        UseStdOut="true" EvaluatorName="C3WordsIgnoreCase.dll" Mark="2" TimeLimit="5" MemoryLimit="64">
        <TestCase Name="test01" Mark="0,5" Timelimit="-1" MemoryLimit="-1"/>
        <TestCase Name="test02" Mark="-1" Timelimit="6" MemoryLimit="-1"/></ExamInformation>"#;
    let desk = package();
    let with = |settings: &str| desk.write("p/Settings.cfg", deflate(settings.as_bytes()));
    assert_eq!(with(settings).scores(&wrong_on(&[3])), "WA 2.5/4.5: all 2.5");
    with(&settings.replace("C3WordsIgnoreCase", "Own")).refuses(&["Own.dll"]);
    with(&settings.replace("test02", "test09")).refuses(&["test09"]);
}

#[test]
fn without_settings_files_are_named_after_the_task_in_any_case() {
    let desk = package();
    desk.gavel("-d p list").exits(0).complains("Themis's defaults");
    let opening = "freopen(\"P.inp\", \"r\", stdin); freopen(\"p.out\", \"w\", stdout); int n;";
    assert_eq!(desk.scores(&wrong_on(&[3]).replace("int n;", opening)), "WA 2/3: all 2");
}
