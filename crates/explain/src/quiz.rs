//! A question that is put before a decision of the algorithm's.

#[derive(Clone, Debug)]
pub(crate) struct Quiz {
    pub(crate) question: String,
    /// The choices. If there are none, the answer is a set of points.
    pub(crate) options: &'static [&'static str],
    /// The right choice, or the right points.
    pub(crate) right: Vec<u32>,
    /// Why that is right.
    pub(crate) reason: String,
}

impl Quiz {
    pub(crate) fn points(question: impl Into<String>, right: &[u32], reason: String) -> Self {
        Self { question: question.into(), options: &[], right: right.into(), reason }
    }

    pub(crate) fn choice(
        question: impl Into<String>,
        options: &'static [&'static str],
        right: usize,
        reason: String,
    ) -> Self {
        Self { question: question.into(), options, right: vec![right as u32], reason }
    }

    pub(crate) fn yes_or_no(question: impl Into<String>, is_so: bool, reason: String) -> Self {
        Self::choice(question, &["Yes", "No"], usize::from(!is_so), reason)
    }
}
