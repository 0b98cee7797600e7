//! Lists of names in a flag, as in `--inputs a,b`.

/// The names in some lists. A list that itself `is_name` holds a comma, and is one name.
pub fn split(lists: &[String], is_name: impl Fn(&str) -> bool) -> Vec<&str> {
    let mut names = Vec::new();
    for list in lists {
        match is_name(list) {
            true => names.push(&**list),
            false => names.extend(list.split(',')),
        }
    }
    names
}
