//! An SQLite file that leaves its place while it is served.

use std::fs;

use super::*;
use crate::store::backend::READERS;

#[tokio::test]
async fn every_reader_stays_with_the_file_and_a_write_names_the_cause() {
    for is_replaced in [false, true] {
        let dir = TempDir::new().unwrap();
        let path = dir.path().join("test.db");
        let store = Fixture::new(&path.to_str().unwrap().parse().unwrap(), &small_job()).await;
        fs::rename(&path, dir.path().join("away.db")).unwrap();
        if is_replaced {
            fs::write(&path, "another file").unwrap();
        }

        let mut held = Vec::new();
        for _ in 0..READERS {
            let mut db = store.read().await.unwrap();
            assert_eq!(db.value::<i64>("SELECT COUNT(*) FROM tasks", &[]).await.unwrap(), 2);
            held.push(db);
        }
        drop(held);
        let refusal = store.join(worker(4), at(0)).await.unwrap_err().to_string();
        assert!(refusal.contains("test.db has been moved, replaced or deleted"), "{refusal}");
        store.close().await;
    }
}
