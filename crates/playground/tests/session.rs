//! What the page is told, against what the library says.

use closepairs::metric::Minkowski;
use closepairs::{Algorithm, Counter, Search};
use closepairs_playground::Session;
use serde_json::{Value, json};

fn reply(session: &mut Session, request: Value) -> Value {
    serde_json::from_str(&session.respond(&request.to_string())).unwrap()
}

fn ask(request: Value) -> Value {
    let mut reply = reply(&mut Session::default(), request);
    assert!(reply["error"].is_null(), "{reply}");
    reply["ok"].take()
}

fn preset(name: &str, algorithm: &str, n: usize, seed: u64) -> Vec<[f64; 2]> {
    let request = json!({ "name": name, "algorithm": algorithm, "n": n, "seed": seed });
    serde_json::from_value(ask(json!({ "preset": request }))["points"].take()).unwrap()
}

fn state(algorithm: &str, points: &[[f64; 2]], more: Value) -> Value {
    let mut state = json!({
        "algorithm": algorithm, "preset": "uniform", "points": points, "labels": [], "deletions": [],
        "k": 1, "metric": "euclidean", "seed": 0,
    });
    state.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
    state
}

fn frames(state: &Value) -> Vec<Value> {
    serde_json::from_value(ask(json!({ "run": state }))[0]["frames"].take()).unwrap()
}

fn last_sentence(state: &Value) -> String {
    frames(state).pop().unwrap()["sentence"].as_str().unwrap().into()
}

fn operations(algorithm: Algorithm, points: &[[f64; 2]], seed: u64) -> u64 {
    let mut counter = Counter::default();
    Search::new(points)
        .unwrap()
        .algorithm(algorithm)
        .seed(seed)
        .observer(&mut counter)
        .closest()
        .unwrap();
    counter.operations()
}

#[test]
fn every_run_ends_on_the_answer_and_the_counts_of_the_library() {
    let catalogue = ask(json!({ "catalogue": {} }));
    let metrics = ["euclidean", "manhattan", "chebyshev", "minkowski:3"];
    for (row, entry) in catalogue["algorithms"].as_array().unwrap().iter().enumerate() {
        let name = entry["name"].as_str().unwrap();
        let presets =
            catalogue["presets"].as_array().unwrap().iter().filter(|own| own[0] != "empty");
        for (turn, own) in (row..).zip(presets) {
            let (metric, points) =
                (metrics[turn % 4], preset(own[0].as_str().unwrap(), name, 50, 1));
            let k = if entry["k"] == true { 1 + 9 * (turn % 2) } else { 1 };
            let r = (entry["r"] == true && turn % 3 == 0)
                .then_some([0.0, 1.0, 15.0, 1e9][turn / 3 % 4]);
            let frames = frames(&state(name, &points, json!({ "k": k, "r": r, "metric": metric })));

            let mut counter = Counter::default();
            let search = Search::new(&points).unwrap().metric(metric.parse::<Minkowski>().unwrap());
            let search = search.algorithm(name.parse().unwrap()).observer(&mut counter);
            let answer =
                r.map_or_else(|| search.k_closest(k), |r| search.within_sorted(r)).unwrap();
            drop(search);
            let (last, case) =
                (&frames[frames.len() - 1], format!("{name}, {own}, {metric}, {r:?}"));
            let named = answer
                .first()
                .map_or("No pair".into(), |pair| format!("is #{} and #{},", pair.i(), pair.j()));
            assert!(last["sentence"].as_str().unwrap().contains(&named), "{case}: {last}");
            for (count, total) in
                [("calls", counter.evaluations()), ("operations", counter.operations())]
            {
                assert_eq!(last[count], total, "{case}");
                assert!(frames.is_sorted_by_key(|frame| frame[count].as_u64()), "{case}: {count}");
            }
        }
    }
}

#[test]
fn a_worst_case_costs_more_than_uniform_points() {
    for &algorithm in Algorithm::ALL.iter().filter(|&&algorithm| algorithm != Algorithm::AUTO) {
        let cost = |name| operations(algorithm, &preset(name, algorithm.name(), 200, 0), 0) as f64;
        let least = match algorithm.name() {
            "incremental-grid" | "indyk-sieve" | "dynamic" => 5.0,
            "kleinberg-tardos" | "indyk-helped-grid" => 2.0,
            // The bounds of the others hold on every input, and brute force has no other case.
            _ => 1.0,
        };
        assert!(cost("worst") >= least * cost("uniform"), "{algorithm}");
    }
}

#[test]
fn another_seed_undoes_the_worst_case_of_a_randomized_grid() {
    for algorithm in [Algorithm::INCREMENTAL_GRID, Algorithm::INDYK_SIEVE] {
        let points = preset("worst", algorithm.name(), 200, 7);
        assert!(operations(algorithm, &points, 7) > 4 * operations(algorithm, &points, 8));
    }
}

#[test]
fn a_quiz_has_the_answer_that_the_next_step_shows() {
    let points = [[0.0, 0.0], [4.0, 3.0], [5.0, 9.0], [7.0, 8.0], [13.0, 1.0], [17.0, 4.0]];
    let asked = frames(&state("kleinberg-tardos", &points, json!({})));
    let quizzes = Vec::from_iter(asked.iter().filter_map(|frame| frame["quiz"].as_object()));
    // The cut is at x = 5, and δ is 5.
    assert_eq!((quizzes.len(), &quizzes[0]["right"]), (1, &json!([0, 1, 3, 2])));

    let asked = frames(&state("incremental-grid", &preset("uniform", "dynamic", 60, 0), json!({})));
    let mut answers = [0; 2];
    for steps in asked.windows(3).filter(|steps| steps[0]["quiz"].is_object()) {
        let is_rebuilt = steps[2]["sentence"].as_str().unwrap().contains("new grid");
        assert_eq!(steps[0]["quiz"]["right"], json!([usize::from(!is_rebuilt)]));
        answers[usize::from(is_rebuilt)] += 1;
    }
    assert!(answers[0] > 0 && answers[1] > 0);
}

#[test]
fn the_dynamic_set_follows_deletions_and_its_rival_gets_what_is_left() {
    let points = [[0.0, 0.0], [0.0, 1.0], [5.0, 0.0], [5.0, 2.0], [9.0, 9.0]];
    let after = |deletions: Value| {
        state("dynamic", &points, json!({ "deletions": deletions, "rival": "salowe" }))
    };
    let runs = ask(json!({ "run": after(json!([[1, 4]])) }));
    for run in runs.as_array().unwrap() {
        let last = run["frames"].as_array().unwrap().last().unwrap();
        assert_eq!(last["sentence"], "The closest pair is #2 and #3, at distance 2.");
    }
    let all_but_one = after(json!([[0, 1], [1, 2], [2, 5], [3, 5]]));
    assert_eq!(last_sentence(&all_but_one), "With fewer than two points there is no pair.");
    for deletions in [json!([[4, 4]]), json!([[0, 6]]), json!([[0, 2], [0, 3]])] {
        let refused = reply(&mut Session::default(), json!({ "run": after(deletions) }));
        assert!(refused["error"].as_str().unwrap().contains("not in the set"));
    }
}

#[test]
fn points_with_no_run_are_shown_with_the_reason() {
    assert!(last_sentence(&state("salowe", &[], json!({}))).contains("add points"));
    assert!(
        last_sentence(&state("salowe", &[[-1e308, 0.0], [1e308, 0.0]], json!({})))
            .starts_with("No run: ")
    );
}

#[test]
fn a_refused_request_leaves_the_last_run() {
    let (mut session, table) = (Session::default(), json!({ "table": { "run": 0 } }));
    reply(&mut session, json!({ "run": state("salowe", &[[0.0; 2], [1.0; 2]], json!({})) }));
    let before = reply(&mut session, table.clone());
    for (more, cause) in [
        (json!({ "points": vec![[0, 0]; 501] }), "the limit is 500"),
        (json!({ "metric": "minkowski:0.5" }), "0.5"),
        (json!({ "rival": "auto" }), "no algorithm \"auto\""),
    ] {
        let refused = reply(&mut session, json!({ "run": state("annulus", &[], more) }));
        assert!(refused["error"].as_str().unwrap().contains(cause), "{refused}");
    }
    assert!(before["ok"].is_string() && reply(&mut session, table) == before);
}

#[test]
fn pasted_text_is_read_or_refused_by_its_line() {
    let read = |text: &str| {
        reply(&mut Session::default(), json!({ "read": { "bytes": text.as_bytes() } }))
    };
    let towns = &read("town;x;y\nAalen;1,5;2\nUlm;4;6\n")["ok"];
    assert_eq!(
        (&towns["points"], &towns["labels"]),
        (&json!([[1.5, 2.0], [4.0, 6.0]]), &json!(["Aalen", "Ulm"]))
    );
    for (text, cause) in [
        ("x,y\n1,2\n3,oops\n", "line 3, column 2"),
        ("1.5,2\n3,4\n5\n", "line 3"),
        ("x,y,z\n1,2,3\n", "3 dimensions"),
        ("x,y\n", "no points"),
        (&"1.5,2\n".repeat(501), "501 points"),
    ] {
        let error = read(text)["error"].take();
        assert!(
            error.as_str().is_some_and(|error| error.contains(cause) && !error.contains("--")),
            "{text:?}: {error}"
        );
    }
}

#[test]
fn the_plot_of_growth_tells_quadratic_from_linear() {
    let race = state("incremental-grid", &[], json!({ "rival": "brute-force" }));
    let svg = ask(json!({ "growth": race }));
    let slope = |name: &str| {
        let (_, rest) =
            svg.as_str().unwrap().split_once(&format!("{name}, all operations: slope ")).unwrap();
        rest[..4].parse::<f64>().unwrap()
    };
    assert!((0.8..1.3).contains(&slope("incremental-grid")) && slope("brute-force") >= 2.0);
}
