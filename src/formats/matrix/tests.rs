//! One matrix in each of the forms that files give it.

use super::*;

fn parse(text: &str, format: Option<Format>) -> Result<LabelledMatrix> {
    from_input(table::tests::input(text), &Options { format, ..Options::default() })
}

#[track_caller]
fn assert_reads(forms: &[&str], labels: &[&str], triplets: &[(usize, usize, f64)]) {
    for form in forms {
        let matrix = parse(form, None).unwrap_or_else(|error| panic!("{form:?}: {error}"));
        assert_eq!(matrix.labels, labels, "{form:?}");
        assert_eq!(matrix.triplets().collect::<Vec<_>>(), triplets, "{form:?}");
    }
}

const PATH: [(usize, usize, f64); 4] = [(0, 0, 9.0), (0, 1, 5.0), (1, 2, 0.5), (2, 3, 7.0)];

#[test]
fn every_form_of_a_numbered_matrix_reads_the_same() {
    let forms = [
        "1 1 9\n1 2 5\n2 3 0.5\n3 4 7\n",
        "4,3,7\n2,1,5\n1,2,5\n1,1,9\n3,2,.5\n1,4,0\n1,2,5\n",
        "1.0e+00 1.0e+00 9\n1.0e+00 2.0e+00 5\n2.0e+00 3.0e+00 0.5\n3.0e+00 4.0e+00 7\n",
        "\"\",\"i\",\"j\",\"x\"\n\"1\",1,1,9\n\"2\",1,2,5\n\"3\",2,3,0.5\n\"4\",3,4,7\n",
        "WEIGHT;from;to\n9;1;1\n5;1;2\n0,5;2;3\n7;3;4\n",
        "bin1_id\tbin2_id\tcount\tbalanced\n1\t1\t9\t\n1\t2\t5\t.1\n2\t3\t0.5\t.2\n3\t4\t7\t\n",
        "9 5 0 0\n5 0 .5 0\n0 .5 0 7\n0 0 7 0\n",
        "9,5,0,0\n,0,.5,0\n,,0,7\n,,,0\n",
        "9\n5 0\n0 .5 0\n0 0 7 0\n",
        ",1,2,3,4\n1,9,5,0,0\n2,5,0,.5,0\n3,0,.5,0,7\n4,0,0,7,0\n",
        "id,1,2,3,4\n1,9,5,,\n2,5,,.5,\n3,,.5,,7\n4,,,7,\n",
        "1 2 3 4\n1 9 5 0 0\n2 5 0 .5 0\n3 0 .5 0 7\n4 0 0 7 0\n",
        "1,2,3,4\n9,5,0,0\n5,0,.5,0\n0,.5,0,7\n0,0,7,0\n",
        "1,9,5,0,0\n2,5,0,.5,0\n3,0,.5,0,7\n4,0,0,7,0\n",
        "%%MatrixMarket matrix coordinate real symmetric\n% note\n4 4 4\n1 1 9\n2 1 5\n3 2 .5\n4 3 7\n",
        "%%MatrixMarket matrix array real symmetric\n4 4\n9\n5\n0\n0\n0\n.5\n0\n0\n7\n0\n",
    ];
    assert_reads(&forms, &["1", "2", "3", "4"], &PATH);
}

#[test]
fn every_form_of_a_named_matrix_reads_the_same() {
    let forms = [
        "i\tj\tscore\nd\tc\t7\na\ta\t9\na\tb\t5\nb\tc\t0.5\n",
        "# note\n\ta\tb\tc\td\na\t9\t5\t0\t0\nb\t5\t0\t.5\t0\nc\t0\t.5\t0\t7\nd\t0\t0\t7\t0\n",
        "a b c d\nd 0 0 7 0\na 9 5 0 0\nb 5 0 .5 0\nc 0 .5 0 7\n",
        "a,b,c,d\n9,5,0,0\n5,0,.5,0\n0,.5,0,7\n0,0,7,0\n",
        "NAME,A,B,C,D\na,9,5,0,0\nb,5,0,.5,0\nc,0,.5,0,7\nd,0,0,7,0\n",
        "d,c,7,ok\na,a,9,ok\na,b,5,low\nb,c,.5,ok\na,d,0,ok\n",
        "7 d c\n9 a a\n5 a b\n.5 b c\n",
        "i,j,value\nd,c,7\na,a,9\na,b,5\nb,c,.5\nTotal,,21.5\n",
        "a,b,c,d,name\n9,5,0,0,a\n5,0,.5,0,b\n0,.5,0,7,c\n0,0,7,0,d\n",
        "9 5 0 0 a\n5 0 .5 0 b\n0 .5 0 7 c\n0 0 7 0 d\n",
        ",kind,a,b,c,d,Notes\na,x,9,5,0,0,\nb,x,5,0,.5,0,redo\nc,y,0,.5,0,7,\nd,y,0,0,7,0,\n",
        "id,a,b,c,d,Notes\na,9,,,,\nb,5,0,,,\nc,0,.5,0,,\nd,0,0,7,0,\n",
        "id,a,b,c,d\na,9,5,0,0\nb,5,0,.5,0\nc,0,.5,0,7\nd,0,0,7,0\nTotal:,14,5.5,7.5,7\n",
        ",a,b,c,d,All\na,9,5,0,0,14\nb,5,0,.5,0,5.5\nc,0,.5,0,7,7.5\nd,0,0,7,0,7\nAll,14,5.5,7.5,7,\n",
        "id,source,target,weight,note\n1,d,c,7,x\n2,a,a,9,x\n3,a,b,5,x\n4,b,c,.5,x\n",
        "a,9,5,0,0\nb,5,0,.5,0\nc,0,.5,0,7\nd,0,0,7,0\n",
        "name;a;b;c;d\na;9\nb;5;0\nc;0;0,5;0\nd;0;0;7;0\n",
        "\ta\tb\tc\td\na\t9\t5\t0\t0\nb\t\t0\t.5\t0\nc\t\t\t0\t7\nd\t\t\t\t0\n",
    ];
    assert_reads(&forms, &["a", "b", "c", "d"], &PATH);
}

#[test]
fn an_item_may_be_called_total() {
    let forms = [",a,b,Total\na,1,.5,.7\nb,.5,1,.8\nTotal,.7,.8,1\n"];
    let triplets = [(0, 0, 1.0), (0, 1, 0.7), (0, 2, 0.8), (1, 1, 1.0), (1, 2, 0.5), (2, 2, 1.0)];
    assert_reads(&forms, &["Total", "a", "b"], &triplets);
}

#[test]
fn two_spellings_are_one_name_and_one_spelling_is_kept() {
    let triplets = [(0, 2, 3.0), (1, 2, 4.0)];
    let mixed = ["a é 3\nf e\u{301} 4\n", ",a,f,e\u{301}\né,3,4,0\na,0,0,3\nf,0,0,4\n"];
    assert_reads(&mixed[..1], &["a", "f", "é"], &triplets);
    let decomposed = [mixed[1], "a e\u{301} 3\nf e\u{301} 4\n"];
    assert_reads(&decomposed, &["a", "f", "e\u{301}"], &triplets);
}

#[test]
fn names_that_differ_by_a_slip_stay_apart_with_a_warning() {
    for slip in ["new york", "New York.", "New  York", "Ｎew York"] {
        let matrix = parse(&format!("a,New York,1\n{slip},b,2\n"), None).unwrap();
        assert!(matrix.labels.len() == 4 && matrix.warnings[0].contains(slip), "{matrix:?}");
    }
}

#[test]
fn regions_become_labels() {
    let text = "chr10\t0\t5\tchr2\t5\t10\t3\nchr2\t5\t10\tchr2\t5\t10\t4\n";
    assert_reads(&[text], &["chr2:5-10", "chr10:0-5"], &[(0, 0, 4.0), (0, 1, 3.0)]);
    let grouped = ["c 0 40.000 c 0 40.000 3", "c 0 40,000 c 0 40,000 3", "c 0 4e4 c 0 4e4 3"];
    assert_reads(&grouped, &["c:0-40000"], &[(0, 0, 3.0)]);
}

#[test]
fn one_and_two_items_read() {
    assert_reads(&["1 1 3\n", "3\n"], &["1"], &[(0, 0, 3.0)]);
    assert_reads(&["1 2 3\n", "0 3\n3 0\n", ",1,2\n1,0,3\n2,3,0\n"], &["1", "2"], &[(0, 1, 3.0)]);
    assert_reads(&["a b 3\n", ",a,b\na,0,3\nb,3,0\n"], &["a", "b"], &[(0, 1, 3.0)]);
}

#[test]
fn three_by_three_is_settled_or_refused() {
    let items = |text, format| parse(text, format).map(|matrix| matrix.labels.len());
    assert_eq!(items("1 2 1\n2 3 1\n3 4 1\n", None).unwrap(), 4);
    assert_eq!(items("1 .5 .2\n.5 1 .4\n.2 .4 1\n", None).unwrap(), 3);
    let either = "1 2 5\n2 3 4\n5 4 1\n";
    assert!(items(either, None).unwrap_err().to_string().contains("--format"));
    assert_eq!(items(either, Some(Format::Dense)).unwrap(), 3);
    assert_eq!(items(either, Some(Format::Triplets)).unwrap(), 5);
}

#[test]
fn faults_are_named() {
    let market = |rest| format!("%%MatrixMarket matrix coordinate real general\n{rest}");
    let cases = [
        ("", "empty"),
        ("i j value\n", "no row holds a number"),
        ("a b 1\nb c -2\n", "line 2: the entry (b, c) is -2"),
        ("a b NaN\nb c 2\n", "line 1: the entry (a, b) is \"NaN\""),
        ("a b 1\nb a 2\n", "(a, b) is given as both 2 and 1"),
        ("a b 1\nb c 1\nc d\n", "line 3: the entry (c, d) is missing"),
        ("a b x\nb c 1\na c 1\n", "line 1: \"x\" is not a number"),
        ("a,b,1\nb,c,0,5\nc,d,1\n", "line 2: the row has 4 cells"),
        ("Similarity of samples\n1 2 5\n2 3 7\n", "line 1: if this line is a header"),
        ("#1 #2 1\nx #2 1\n", "line 1: this line may be a comment"),
        ("1 2\n2 3\n3 4\n4 5\n", "three columns"),
        ("0 1 2 2\n1 0 0 2\n2 1 0 2\n2 2 2 0\n", "(2, 3) is given as both 1 and 0"),
        ("5 1 0 0\n1 5 1 0\n0 1 5 1\n0 0 1\n", "line 4: the row has 3 values"),
        ("5 1 0 0\n1 5 1 0\n0 1 5 1\n", "3 rows and 4 columns"),
        (",a,b,c\na,0,1,1\nb,1,0,1\nx,1,1,0\n", "the row \"x\" has no column"),
        (&market("3 3 2\n1 2 1\n"), "cut short"),
        (&market("3 3 1\n0 2 1\n"), "the index 0"),
        (&market("3 4 1\n1 2 1\n"), "square"),
        (&market("9000000000 9000000000 1\n1 2 1\n"), "limit"),
        (&market("40000000 40000000 1\n1 2 1\n"), "limit"),
    ];
    for (text, words) in cases {
        let message = parse(text, None).expect_err(text).to_string();
        assert!(message.contains(words), "{text:?}: {message}");
    }
}
