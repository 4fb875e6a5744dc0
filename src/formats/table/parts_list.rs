//! Parts lists, as spreadsheets save them: a header, and then a row for each kind of part.

use std::path::Path;

use csv_core::{ReadFieldResult, ReaderBuilder};

use crate::choices::Choice;
use crate::error::{Error, Result, Source, Span, Warning};
use crate::limits::Limits;
use crate::pack::Rotation;
use crate::words::{counted, grouped};

pub const EXTENSIONS: [&str; 2] = ["csv", "tsv"];
const COLUMNS: [&str; 9] = ["name", "file", "length", "width", "height", "count", "value", "weight", "rotation"];
/// Other common names for the column `count`, and the names of a last row of sums.
const COUNT_SYNONYMS: [&str; 4] = ["qty", "quantity", "amount", "pcs"];
const TOTAL_ROW_NAMES: [&str; 4] = ["total", "totals", "sum", "grand total"];
const SEPARATORS: [u8; 3] = [b',', b';', b'\t'];
/// The header is looked for among this many rows, with each separator.
const MAX_HEADER_ROWS: usize = 20;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Row {
    pub name: Option<String>,
    /// Its position among the rows of parts, from 1.
    pub number: usize,
    pub file: Option<String>,
    /// The length, the width and the height, or as many of them as are given.
    pub sides: Vec<f64>,
    /// `None` is an unlimited supply.
    pub count: Option<usize>,
    pub value: Option<f64>,
    pub weight: Option<f64>,
    pub rotation: Option<Rotation>,
    pub span: Span,
}

struct TableCell {
    text: String,
    span: Span,
}

pub fn is_list(path: &Path) -> bool {
    crate::formats::has_extension(path, &EXTENSIONS)
}

/// The rows that have anything in them.
fn table(text: &str, separator: u8) -> impl Iterator<Item = Vec<TableCell>> {
    let (mut reader, mut buffer, mut at) =
        (ReaderBuilder::new().delimiter(separator).build(), vec![0; text.len() + 1], 0);
    let row = move || {
        let (mut cells, mut start, mut length) = (Vec::new(), at, 0);
        loop {
            let (result, read, written) = reader.read_field(&text.as_bytes()[at..], &mut buffer[length..]);
            (at, length) = (at + read, length + written);
            match result {
                ReadFieldResult::Field { record_end } => {
                    let raw = text[start..at].trim_end_matches([separator as char, '\n']);
                    let span = Span::new(start + raw.len() - raw.trim_start().len(), start + raw.len());
                    cells.push(TableCell { text: String::from_utf8_lossy(&buffer[..length]).trim().to_owned(), span });
                    (start, length) = (at, 0);
                    if record_end {
                        return Some(cells);
                    }
                }
                ReadFieldResult::End => return None,
                ReadFieldResult::InputEmpty | ReadFieldResult::OutputFull => {}
            }
        }
    };
    std::iter::from_fn(row).filter(|cells| cells.iter().any(|cell| !cell.text.is_empty()))
}

/// The index in `COLUMNS` that a header cell names. A unit may follow the name, in brackets.
fn column(cell: &TableCell) -> Option<usize> {
    let name = cell.text.split(['(', '[']).next().unwrap_or_default().trim();
    COLUMNS.iter().position(|known| name.eq_ignore_ascii_case(known))
}

/// The rows, and notes on what was ignored.
pub fn read(source: &Source, limits: Limits) -> Result<(Vec<Row>, Vec<Warning>)> {
    // There may be a title above the header, which is the first of the rows that name the most columns.
    let header = |separator: u8| {
        let known =
            table(&source.text, separator).take(MAX_HEADER_ROWS).map(|cells| cells.iter().filter_map(column).count());
        known.enumerate().map(move |(position, known)| (std::cmp::Reverse(known), position, separator))
    };
    let Some((_, position, separator)) = SEPARATORS.into_iter().flat_map(header).filter(|header| header.0.0 > 0).min()
    else {
        let help = format!("begin with a row of some of these: {}", COLUMNS.join(", "));
        return Err(source.error("no row names the columns").help(help));
    };
    // One row is the header, and one may be of sums.
    if let Some(cells) = table(&source.text, separator).nth(position + limits.max_parts_to_pack() + 2) {
        let cause =
            format!("the list has more rows than the limit of {} parts", grouped(limits.max_parts_to_pack() as u64));
        return Err(source.error_at(cells[0].span, cause).help("raise the limit with --max-parts"));
    }
    let mut rows = table(&source.text, separator).skip(position);
    let header = rows.next().unwrap_or_default();
    let (mut positions, mut notes) = ([None; COLUMNS.len()], Vec::new());
    for (place, cell) in header.iter().enumerate().filter(|(_, cell)| !cell.text.is_empty()) {
        let ignored = || format!("the column `{}` is ignored", cell.text);
        match column(cell) {
            Some(known) if positions[known].replace(place).is_some() => {
                return Err(source.error_at(cell.span, format!("there are two columns called `{}`", COLUMNS[known])));
            }
            Some(_) => {}
            None if COUNT_SYNONYMS.iter().any(|name| cell.text.eq_ignore_ascii_case(name)) => {
                notes.push(source.error(ignored()).help("did you mean `count`?"))
            }
            None => notes.push(Error::note(ignored()).in_file(&source.name).suggest(&cell.text, COLUMNS)),
        }
    }
    let sizes = positions[2..5].iter().flatten().map(|&place| &header[place]);
    let mut units = sizes.filter_map(|cell| Some((cell, cell.text.split_once(['(', '['])?.1)));
    if let Some((_, first)) = units.next()
        && let Some((cell, _)) = units.find(|(_, unit)| !unit.eq_ignore_ascii_case(first))
    {
        let error = source.error_at(cell.span, "the sizes are in different units");
        return Err(error.help("give them all in the container's unit"));
    }
    let is_decimal = |cell: &TableCell| {
        let is_number = cell.text.replace(',', ".").parse::<f64>().is_ok();
        is_number && cell.text.split_once(',').is_some_and(|(whole, rest)| rest.len() != 3 || whole.starts_with('0'))
    };
    let has_decimal_commas = table(&source.text, separator)
        .skip(position)
        .any(|cells| positions[2..].iter().flatten().filter_map(|&place| cells.get(place)).any(is_decimal));
    let list = List { source, positions, width: header.len(), separator, has_decimal_commas };
    let is_header =
        |cells: &Vec<TableCell>| cells.iter().map(|cell| &cell.text).eq(header.iter().map(|cell| &cell.text));
    let mut rows: Vec<Vec<TableCell>> = rows.filter(|cells| !is_header(cells)).collect();
    let is_total = |cell: &TableCell| {
        TOTAL_ROW_NAMES.iter().any(|name| cell.text.trim_end_matches(':').eq_ignore_ascii_case(name))
    };
    if rows.pop_if(|cells| cells.iter().any(is_total)).is_some() {
        notes.push(Error::note("the last row is taken to be of sums, and is ignored").in_file(&source.name));
    }
    let rows = rows.into_iter().zip(1..).map(|(cells, number)| list.row(&cells, number)).collect::<Result<Vec<_>>>()?;
    if rows.is_empty() { Err(source.error("the list has no parts in it")) } else { Ok((rows, notes)) }
}

struct List<'a> {
    source: &'a Source,
    /// The position in the file of each of the `COLUMNS`.
    positions: [Option<usize>; COLUMNS.len()],
    width: usize,
    separator: u8,
    /// Whether some number has a comma that cannot be between thousands.
    has_decimal_commas: bool,
}

impl List<'_> {
    fn row(&self, cells: &[TableCell], number: usize) -> Result<Row> {
        let span = cells[0].span.to(cells[cells.len() - 1].span);
        let is_unclosed = |text: &str| text.strip_prefix('"').is_some_and(|rest| !rest.contains('"'));
        if let Some(extra) = cells.iter().skip(self.width).find(|cell| !cell.text.is_empty()) {
            let error =
                self.source.error_at(extra.span, format!("the header has only {}", counted(self.width, "column")));
            return Err(error.help("put a name or a number that has a comma in it between quotes"));
        } else if let Some(open) = cells.iter().find(|cell| is_unclosed(self.source.slice(cell.span))) {
            return Err(self.source.error_at(open.span, "this quote is never closed"));
        }
        let [name, file, length, width, height, count, value, weight, rotation] =
            self.positions.map(|place| cells.get(place?).filter(|cell| !cell.text.is_empty()));
        let given = [length, width, height];
        let size = |cell: &TableCell| self.number(cell, "a size", "above 0", |x| x > 0.0);
        let sides = given.iter().map_while(|cell| *cell).map(size).collect::<Result<Vec<_>>>()?;
        if sides.len() < given.iter().flatten().count() {
            return Err(self.source.error_at(span, format!("the `{}` is missing", COLUMNS[2 + sides.len()])));
        } else if file.is_some() && !sides.is_empty() {
            return Err(self.source.error_at(span, "a part has either a `file` or sizes, not both"));
        }
        let is_count = |x: f64| x >= 0.0 && x.fract() == 0.0;
        let count = match count {
            Some(cell) if cell.text.eq_ignore_ascii_case("any") => None,
            Some(cell) => Some(self.number(cell, "a count", "a whole number or `any`", is_count)? as usize),
            None => Some(1),
        };
        let amount = |cell: Option<&TableCell>, what: &str| {
            cell.map(|cell| self.number(cell, what, "0 or more", |x| x >= 0.0)).transpose()
        };
        let turns = |cell: &TableCell| {
            Rotation::from_word(&cell.text).ok_or_else(|| {
                let error = self.source.error_at(cell.span, format!("`{}` is not a rotation", cell.text));
                error.suggest(&cell.text, Rotation::ALL.iter().map(|known| known.word))
            })
        };
        let [name, file] = [name, file].map(|cell| cell.map(|cell| cell.text.clone()));
        let (value, weight, rotation) =
            (amount(value, "a value")?, amount(weight, "a weight")?, rotation.map(turns).transpose()?);
        Ok(Row { name, number, file, sides, count, value, weight, rotation, span })
    }

    /// Reads a number with a decimal point or a decimal comma, and no marks between the thousands.
    fn number(&self, cell: &TableCell, what: &str, rule: &str, holds: fn(f64) -> bool) -> Result<f64> {
        // Where commas separate the cells, numbers are mostly written with points, and with commas between thousands.
        let mark = match self.separator {
            b';' if self.has_decimal_commas => '.',
            b';' => '\0',
            _ => ',',
        };
        let is_ambiguous =
            |(whole, rest): (&str, &str)| rest.len() == 3 && (1..=3).contains(&whole.len()) && !whole.starts_with('0');
        let number = cell.text.replace(',', ".").parse::<f64>().ok().filter(|number| number.is_finite());
        if number.is_some()
            && cell.text.split_once(mark).is_some_and(is_ambiguous)
            && (mark == '.' || !self.has_decimal_commas)
        {
            let message = format!("`{}` may be a number of thousands, or have three decimals", cell.text);
            let error = self.source.error_at(cell.span, message);
            return Err(error.help("leave out the mark between thousands, or add a 0 to the decimals"));
        }
        let rule = if number.is_some() || rule.contains("number") {
            rule
        } else if cell.text.parse::<f64>().is_ok() {
            "a finite number"
        } else {
            "a number, with no unit and no mark between thousands"
        };
        let error = || self.source.error_at(cell.span, format!("{what} must be {rule}, not `{}`", cell.text));
        number.filter(|&number| holds(number)).ok_or_else(error)
    }
}
