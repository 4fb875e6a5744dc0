//! A mistake that only shows when an imported file is compiled is still reported at the user's own line.

use druse::geometry::Vector;
use druse::{Document, Error, Goal, Job, PackOrder, Settings};

fn place(document: Result<Document, Error>) -> (String, usize) {
    let error = document.and_then(|document| Job::new(&document, &Settings::default())?.run()).err().unwrap();
    (error.file().unwrap().to_owned(), error.position().unwrap_or_else(|| panic!("{error}")).0)
}

#[test]
fn in_a_strip_packing_it_is_the_line_of_the_item() {
    let item = |id: u32, points: &str| {
        format!(r#"{{"id": {id}, "demand": 1, "shape": {{"type": "simple_polygon", "data": {points}}}}}"#)
    };
    let (triangle, bow_tie) = ("[[0, 0], [1, 0], [0, 1]]", "[[0, 0], [1, 1], [1, 0], [0, 1]]");
    for second in [item(1, bow_tie), item(0, triangle)] {
        let text = format!("{{\"strip_height\": 5, \"items\": [\n{},\n{second}\n]}}", item(0, triangle));
        assert_eq!(place(Document::parse("strip.json", &text)), ("strip.json".to_owned(), 3));
    }
}

#[test]
fn in_a_script_it_is_the_line_of_the_transform() {
    let script = "box\n\n{ s 1e200 s 1e200 } box\n";
    assert_eq!(place(Document::parse("huge.es", script)), ("huge.es".to_owned(), 3));
}

#[test]
fn in_one_of_several_parts_lists_it_is_the_row() {
    let (folder, mut order) = (tempfile::tempdir().unwrap(), PackOrder::new(Vector::repeat(9.0)));
    for (name, rows) in [("first.csv", "a,1,1,1,1"), ("second.csv", "b,1,1,1,1\nc,1,1,1,any")] {
        std::fs::write(folder.path().join(name), format!("name,length,width,height,count\n{rows}\n")).unwrap();
        order.parts.push((folder.path().join(name), 1));
    }
    order.goal = Goal::Lowest;
    assert_eq!(place(order.document()), (folder.path().join("second.csv").display().to_string(), 3));
}
