//! CSV as spreadsheets save it: any delimiter, a title above the header, and local decimal marks.

use csv::StringRecord;

use super::text::UNREADABLE;

/// How far down the header may be.
const MOST_TITLE_LINES: usize = 50;

/// What is wrong, and on which line.
#[derive(Debug)]
pub struct SheetError {
    pub line: usize,
    pub cause: String,
}

pub struct Sheet<'a> {
    /// As written, trimmed.
    pub header: Vec<String>,
    pub header_line: usize,
    pub delimiter: u8,
    body: &'a str,
}

impl<'a> Sheet<'a> {
    /// The header is the first line that has the column `key` and at least two more.
    pub fn open(text: &'a str, key: &str) -> Result<Self, SheetError> {
        let mut offset = 0;
        for (index, line) in text.split_inclusive('\n').enumerate().take(MOST_TITLE_LINES) {
            offset += line.len();
            for delimiter in [b',', b';', b'\t', b'|'] {
                let fields = reader(line, delimiter).into_records().next().and_then(Result::ok).unwrap_or_default();
                let header: Vec<_> = fields.iter().map(|name| unquoted(name).to_owned()).collect();
                if header.len() >= 3 && header.iter().any(|name| same_column(name, key)) {
                    return Ok(Self { header, header_line: index + 1, delimiter, body: &text[offset..] });
                }
            }
        }
        Err(SheetError { line: 1, cause: format!("found no header line with a column `{key}`") })
    }

    /// The position of a column, by its exact name or else in any case.
    pub fn column(&self, name: &str) -> Result<Option<usize>, SheetError> {
        let positions = |same: fn(&str, &str) -> bool| {
            (0..self.header.len()).filter(|&index| same(&self.header[index], name)).collect()
        };
        let exact: Vec<_> = positions(|written, name| written == name);
        match if exact.is_empty() { positions(same_column) } else { exact }[..] {
            [] => Ok(None),
            [index] => Ok(Some(index)),
            _ => Err(SheetError { line: self.header_line, cause: format!("the column `{name}` appears twice") }),
        }
    }

    pub fn required_column(&self, name: &str) -> Result<usize, SheetError> {
        self.column(name)?
            .ok_or_else(|| SheetError { line: self.header_line, cause: format!("the column `{name}` is missing") })
    }

    /// Each row with its line number, but for empty rows and repeats of the header.
    pub fn rows(&self) -> impl Iterator<Item = Result<(usize, StringRecord), SheetError>> {
        let mut records = reader(self.body, self.delimiter).into_records();
        let rows = std::iter::from_fn(move || {
            let record = records.next()?.unwrap_or_default();
            // The reader's own position is that of any blank lines before the record.
            let start = record.position().map_or(0, |position| position.byte() as usize);
            let blank_lines = self.body[start..].bytes().take_while(|&byte| byte == b'\n').count();
            Some((
                self.header_line + record.position().map_or(0, |position| position.line() as usize) + blank_lines,
                record,
            ))
        });
        rows.filter(|(_, record)| record.iter().any(|field| !field.is_empty()) && record != self.header[..]).map(
            |(line, record)| {
                let surplus = record.iter().skip(self.header.len()).any(|field| !field.is_empty());
                let named = self.header.iter().rposition(|name| !name.is_empty()).map_or(0, |last| last + 1);
                if surplus || record.len() < named {
                    let cause = format!("this row has {} fields, but the header has {named}", record.len());
                    return Err(SheetError { line, cause });
                }
                Ok((line, record))
            },
        )
    }
}

fn reader(text: &str, delimiter: u8) -> csv::Reader<&[u8]> {
    csv::ReaderBuilder::new()
        .delimiter(delimiter)
        .has_headers(false)
        .flexible(true)
        .trim(csv::Trim::All)
        .from_reader(text.as_bytes())
}

fn same_column(written: &str, name: &str) -> bool {
    written.replace([' ', '-'], "_").eq_ignore_ascii_case(name)
}

/// Quotes survive the reader where a space comes before them.
fn unquoted(field: &str) -> &str {
    field.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).unwrap_or(field)
}

/// One record, with its line end.
pub fn line(fields: impl IntoIterator<Item = impl AsRef<[u8]>>) -> Vec<u8> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer.write_record(fields).expect("writing to memory cannot fail");
    writer.into_inner().expect("writing to memory cannot fail")
}

const FORMULA_STARTS: [char; 5] = ['=', '+', '-', '@', '\''];

/// Puts an apostrophe before text that a spreadsheet would run as a formula.
pub fn guard_text(text: &str) -> String {
    let text = crate::console::printable(text);
    let text = text.trim();
    if text.starts_with(FORMULA_STARTS) { format!("'{text}") } else { text.to_owned() }
}

/// Undoes [`guard_text`].
pub fn read_text(field: &str) -> Result<String, String> {
    if field.contains(UNREADABLE) {
        return Err("it has characters that are not valid UTF-8; save the file as UTF-8".to_owned());
    }
    Ok(crate::console::printable(
        field.strip_prefix('\'').filter(|rest| rest.starts_with(FORMULA_STARTS)).unwrap_or(field),
    ))
}

/// A finite number whose decimal mark is `mark`. Digit groups are taken only where they cannot be a
/// fraction, and the other decimal mark only where it cannot be a digit group.
pub fn read_number(field: &str, mark: char) -> Result<f64, String> {
    let field = unquoted(field).replace('−', "-");
    // A spreadsheet leaves as text, with their own mark, the numbers that it did not understand.
    let other_mark = if mark == '.' { ',' } else { '.' };
    let is_fraction = |(_, rest): (&str, &str)| !rest.contains(['.', ',']) && rest.len() != 3;
    let mark =
        if !field.contains(mark) && field.split_once(other_mark).is_some_and(is_fraction) { other_mark } else { mark };
    let (whole, fraction) = field.split_once(mark).unwrap_or((&field, ""));
    let groups: Vec<_> = whole.split([',', '.', ' ', '\u{a0}', '\u{202f}', '\'']).collect();
    let lone_mark = groups.len() == 2 && fraction.is_empty() && whole.contains([',', '.']);
    if lone_mark || groups[1..].iter().any(|group| group.len() != 3) {
        return Err(format!(
            "the file's decimal mark is `{mark}`, so this is ambiguous; save numbers without digit groups"
        ));
    }
    let plain = if field.contains(mark) { format!("{}.{fraction}", groups.concat()) } else { groups.concat() };
    plain.parse().ok().filter(|number: &f64| number.is_finite()).ok_or_else(|| "it is not a number".to_owned())
}

/// A whole number, in a file whose decimal mark is `mark`.
pub fn read_count(field: &str, mark: char) -> Result<u64, String> {
    if let Ok(count) = field.parse() {
        return Ok(count);
    }
    if field.contains(['e', 'E']) && read_number(field, mark).is_ok() {
        return Err("a spreadsheet has rounded it; format the column as whole numbers".to_owned());
    }
    // A count has no fraction, so a lone group mark is not ambiguous here.
    let number =
        read_number(&if field.contains(mark) { field.to_owned() } else { format!("{field}{mark}0") }, mark).ok();
    number
        .filter(|number| number.fract() == 0.0 && *number >= 0.0)
        .map(|number| number as u64)
        .ok_or_else(|| "it is not a whole number".to_owned())
}
