//! Input that cannot be used gets status 1, with the file, the row and the cause.

use crate::support::{Folder, assert_refused};

#[test]
fn faults_in_the_clean_form_name_their_file_row_and_cause() {
    let (towers, links) = ("id\nA\nB\n", "from,to\nA,B\n");
    for (towers, links, words) in [
        (towers, "from,to\nA,B\nB,Z\n", ["links.csv, row 3", "no tower has the id \"Z\""]),
        (towers, "from,to\nA,\n", ["links.csv, row 2", "\"to\""]),
        (towers, "from,to,capacity\nA,B,-1\n", ["links.csv, row 2", "capacity \"-1\" is negative"]),
        (towers, "from,to,capacity\nA,B,inf\n", ["links.csv, row 2", "not a finite number"]),
        (towers, "from,to,capacity\nA,B,1e10\n", ["links.csv, row 2", "is above 1000000000"]),
        (towers, "from,to,capacity\nA,B,12,5\n", ["links.csv, row 2", "more cells than the header"]),
        (towers, "this,that\nA,B\n", ["links.csv", "\"from\" and \"to\""]),
        (towers, "P,Q\nA,B\n", ["links.csv", "\"from\" and \"to\""]),
        (towers, "", ["links.csv", "empty"]),
        ("id\n007\nB\n", "from,to\n7,B\n", ["links.csv, row 2", "it is not \"007\""]),
        ("id\nA\nB\n\nA\n", links, ["towers.csv, row 5", "\"A\" is repeated; row 2"]),
        ("id\r\nA\r\n\r\nB\r\nA\r\n", links, ["towers.csv, row 5", "is repeated"]),
        ("id,load\nA,1\n,2\n", links, ["towers.csv, row 3", "no id"]),
        ("lon,lat,load\n1,2,3\n", links, ["towers.csv", "no id column"]),
        ("load,cost\n1,2\n", links, ["towers.csv", "no id column"]),
        ("id,load\nA,-5\nB,1\n", links, ["towers.csv, row 2", "load \"-5\" is negative"]),
        ("id,load\nA,1\nB,inf\n", links, ["towers.csv, row 3", "not a finite number"]),
        ("id,load\nA,1\nB,#DIV/0!\n", links, ["towers.csv, row 3", "is not a number"]),
        ("id,load\nA,about 5\nB,1\n", links, ["towers.csv, row 2", "is not a number"]),
        ("id,load\nA,5 MB\nB,1\n", links, ["towers.csv, row 2", "known unit"]),
        ("id,cost\nA,1\nB,-inf\n", links, ["towers.csv, row 3", "not a finite number"]),
        ("id,cost\nA,€1\nB,£1\n", links, ["towers.csv, row 3", "is in GBP"]),
        ("id,value\nA,80\nB,1\n", links, ["towers.csv, row 2", "--unit value=%"]),
        ("id,sink\nA,maybe\nB,1\n", links, ["towers.csv, row 2", "neither yes nor no"]),
        ("id,required,forbidden\nA,1,1\nB,0,0\n", links, ["towers.csv, row 2", "both required and forbidden"]),
        ("id,lon,lat\nA,16,48\nB,16,98\n", links, ["towers.csv, row 3", "outside -90 to 90"]),
        ("id,x,y\nA,inf,1\nB,1,1\n", links, ["towers.csv, row 2", "not a finite number"]),
        ("id,load,load\nA,1,2\nB,1,2\n", links, ["towers.csv", "--column load="]),
        ("id,name\nA,\"Hill\nB,Dale\n", links, ["towers.csv, row 2", "quote mark"]),
    ] {
        Folder::clean(towers, links).refuses("solve . -k 1", 1, &words);
    }
}

#[test]
fn other_files_say_what_they_are() {
    assert_refused("a.xls", b"\xd0\xcf\x11\xe0\xa1\xb1", &["a.xls", "damaged"]);
    assert_refused("a.xlsx", b"PK\x03\x04 and no more", &["damaged"]);
    assert_refused("a.xml", "<invoice/>", &["\"invoice\""]);
    assert_refused("a.json", "{\"answer\": 42}", &["no list of"]);
    assert_refused("a.json", "{\"nodes\": [\n{\"id\": 1},]}", &["line 2", "trailing comma"]);
    assert_refused("a.json", "{\"nodes\": [{\"id\": 1}", &["cut short"]);
    assert_refused("a.json", "{\"nodes\": [{\"id\": 1, \"load\": Infinity}]}", &["node 1", "not a finite number"]);
    assert_refused("a.graphml", "<graphml><graph>\n<node id='a'/>", &["line 2", "cut short"]);
    assert_refused("a.gml", "graph [\nnode [ id 1 ]", &["line 2", "cut short"]);
    assert_refused("a.kml", "<kml><NetworkLink/></kml>", &["fetches nothing"]);
    Folder::with(&[]).refuses("info .", 1, &["no towers.csv"]);
}
