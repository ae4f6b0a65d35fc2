//! What a page and a plot say, read back from their text.

use closepairs::{Algorithm, Counter, Points, Search};
use closepairs_datasets::Kind;
use closepairs_explain::plot::{Curves, PairPlot};
use closepairs_explain::{Error, Explanation, Subject};
use serde_json::Value;

fn between<'t>(text: &'t str, start: &str, end: &str) -> &'t str {
    text.split_once(start).unwrap().1.split_once(end).unwrap().0
}

fn frames(page: &str) -> Vec<Value> {
    let data: Value =
        serde_json::from_str(between(page, "application/json\">", "</script>")).unwrap();
    data["frames"].as_array().unwrap().clone()
}

#[test]
fn each_sample_shows_every_line_of_its_pseudocode_and_three_panels() {
    for &algorithm in Algorithm::ALL {
        let explanation = Explanation::record(&Subject::sample(algorithm), algorithm).unwrap();
        let (page, quadratic) = (explanation.page(), algorithm.is_quadratic());
        let frames = frames(&page);
        for line in 0..between(&page, "<ol", "</ol>").matches("<li>").count() {
            assert!(frames.iter().any(|frame| frame["line"] == line), "{algorithm}, line {line}");
        }
        assert_eq!(page.contains("<h1>Brute force"), quadratic, "{algorithm} has no narrator");
        assert_eq!(
            explanation.figure().matches("<text class=\"cp-caption").count(),
            if quadratic { 2 } else { 3 },
            "{algorithm}"
        );
    }
}

#[test]
fn every_kind_of_input_is_drawn_with_the_real_answer_and_the_real_count() {
    for (&kind, n) in Kind::ALL.iter().flat_map(|kind| [2, 5, 140].map(|n| (kind, n))) {
        let points = Points::from_vec(kind.generate(n, 2, 3), 2).unwrap();
        for &algorithm in Algorithm::ALL {
            let k = if n == 5 && algorithm.answers(closepairs::Question::KClosest) { 7 } else { 1 };
            let mut counter = Counter::default();
            let search = Search::from(points.clone()).algorithm(algorithm).observer(&mut counter);
            let answer = search.k_closest(k);
            drop(search);
            let page = Explanation::record(&Subject::new(&points).unwrap().k(k), algorithm)
                .map(|run| run.page());
            let (Ok(page), Ok(answer)) = (&page, &answer) else {
                assert_eq!(page.err(), answer.err().map(Error::from));
                continue;
            };
            let (frames, case) = (frames(page), format!("{algorithm} on {n} {kind}"));
            let (last, pair) = (&frames[frames.len() - 1], answer[0]);
            let named = format!("is #{} and #{},", pair.i(), pair.j());
            assert!(last["sentence"].as_str().unwrap().contains(&named), "{case}");
            assert_eq!(last["calls"], counter.evaluations(), "{case}");
            assert!(frames.is_sorted_by_key(|frame| frame["calls"].as_u64()), "{case}");
            assert!(!page.contains("NaN"), "{case}");
        }
    }
}

#[test]
fn names_stay_text() {
    let names = ["</script><img src=x>", "{{script}}<!--"];
    let subject = Subject::new(&Points::new(&[[0, 0], [1, 1]]).unwrap()).unwrap().names(names);
    let explanation = Explanation::record(&subject, Algorithm::BRUTE_FORCE).unwrap();
    let page = explanation.page();
    assert!(
        !page.contains("<img") && !page.contains("<!--") && !explanation.figure().contains("<img")
    );
    assert!(
        frames(&page).last().unwrap()["sentence"].as_str().unwrap().contains(&names.join(" and "))
    );
}

#[test]
fn what_cannot_be_drawn_is_refused() {
    let refusal = |n, dimension| {
        Subject::new(&Points::from_vec(vec![0.0; n * dimension], dimension).unwrap()).unwrap_err()
    };
    assert_eq!(refusal(5, 3), Error::NotPlanar { dimension: 3 });
    assert_eq!(refusal(501, 2), Error::TooManyPoints { points: 501, limit: 500 });
    assert_eq!(refusal(1, 2), Error::NoPair);
}

#[test]
fn a_plot_of_a_million_points_is_small() {
    for kind in [Kind::UNIFORM, Kind::BLOBS, Kind::HUGE, Kind::LINE] {
        let points = Points::from_vec(kind.generate(1_000_000, 2, 1), 2).unwrap();
        let mut plot = PairPlot::new(&points, None);
        plot.add(&Search::from(points).k_closest(50_000).unwrap());
        let svg = plot.svg(|_| false);
        assert!(
            svg.len() < 600_000 && svg.contains("50,000 pairs among 1,000,000 points"),
            "{kind}: {}",
            svg.len()
        );
        assert_eq!(between(&svg, "class=\"cp-answer\"", "/>").matches('L').count(), 2000);
    }
}

#[test]
fn a_curve_is_drawn_at_any_scale() {
    for top in [0.0, 5e-324, 1e-200, 1.0, 1e15, f64::MAX] {
        let points = [[top, 9.0], [top / 2.0, 4.0], [f64::INFINITY, 9.0]];
        let svg = Curves::new("a < b", "x", "y").curve("", points).svg();
        assert!(svg.matches("<polygon").count() == 2 && svg.contains("a &lt; b"), "{top}");
    }
}
