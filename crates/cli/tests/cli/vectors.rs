use crate::Desk;

/// Each word points along an axis of its own, but the last is twice the first.
fn word_vectors(words: &[&str]) -> String {
    let line = |(at, word): (usize, &&str)| {
        let (axis, size) = if at + 1 == words.len() { (0, "2.0") } else { (at, "1.0") };
        let numbers = (0..20).map(|other| if other == axis { size } else { "0.0" });
        format!("{word} {} \n", Vec::from_iter(numbers).join(" "))
    };
    words.iter().enumerate().map(line).collect()
}

#[test]
fn any_word_may_label_a_vector_with_or_without_a_count_line() {
    let text =
        word_vectors(&["#", "the", "\"", ",", "1984", "nan", "//", "of", "a\u{a0}b", "%", "%é"]);
    for text in [text.clone(), format!("11 20\n{text}"), text.replace('\n', "\r\n  \r\n")] {
        let desk = Desk::new().with("words.txt", text);
        let out = desk.ok("closest words.txt --metric cosine --label word");
        assert_eq!(out, "i,j,distance,label_i,label_j\n0,10,0,#,%é\n");
        assert_eq!(desk.ok("count words.txt -r 1 --metric cosine"), "radius,count\n1,55\n");
    }
}

#[test]
fn a_word_may_have_spaces_but_a_row_may_not_lack_or_gain_numbers() {
    let text = word_vectors(&["a", "b", ". . .", "c"]);
    let with = |text: &str| Desk::new().with("words.vec", text);
    let line = "count words.vec -r 9 --input-format word-vectors";
    assert_eq!(with(&text).ok(line), "radius,count\n9,6\n");
    with(&text.replace("b 0.0", "b")).fails(line, 1, "line 2: 19 numbers after the word");
    with(&text.replace("b 0.0", "b 0.0 0.0")).fails(line, 1, "line 2: 21 numbers");
    with(&format!("5 20\n{text}")).fails(line, 1, "a count of 5 words, but there are 4 rows");
}

#[test]
fn a_zero_vector_is_named_by_its_file_and_row() {
    let desk = Desk::new().with("fine.csv", "1,0\n0,2\n").with("zero.csv", "1,1\n2,NaN\n0,0\n");
    desk.fails(
        "closest fine.csv --to zero.csv --metric cosine --skip-invalid",
        1,
        "zero.csv: point 2 is all zeros",
    );
    desk.fails("closest fine.csv --metric cosine --algorithm annulus", 2, "triangle inequality");
    desk.fails("closest fine.csv --metric cosine --box 9,9", 2, "do not wrap");
}
