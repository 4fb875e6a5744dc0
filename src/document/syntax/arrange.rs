#[derive(Debug, serde::Deserialize)]
pub struct Arrange {}
