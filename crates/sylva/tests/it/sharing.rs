use serde_json::json;

use crate::Sandbox;

#[test]
fn equal_trees_share_a_class() {
    let report = Sandbox::new().json("share fixtures/signals.rt");
    assert_eq!(
        [&report["nodes"], &report["classes"]],
        [&json!(2), &json!([["clock", "slow"], ["late"]])]
    );
}

#[test]
fn membership_in_a_solution_is_the_status() {
    let sandbox = Sandbox::new();
    sandbox.write("solved.sets", &sandbox.ok("solve fixtures/numbers.sets"));
    for (file, number) in ["fixtures/numbers.sets", "solved.sets"]
        .into_iter()
        .flat_map(|file| (0..8).map(move |n| (file, n)))
    {
        let term = format!("{}zero{}", "next(".repeat(number), ")".repeat(number));
        let run = sandbox.run(&format!("solve {file} --var Sixths --member {term}"), "");
        assert_eq!(run.status, i32::from(number % 6 != 0), "{}", run.stderr);
    }
    assert_eq!(sandbox.json("solve fixtures/numbers.sets")["empty"], json!(["Neither"]));
}
