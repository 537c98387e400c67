//! Carries out a [`Plan`].

use std::collections::{BTreeMap, HashMap};

use chrono::Utc;
use serde_json::Value;

use super::{Plan, too_large};
use crate::error::Result;
use crate::schema::{Row, format_timestamp, json};
use crate::store::layout::Layout;
use crate::store::statement::Binder;
use crate::store::{Deletion, Session};

/// The rows of one statement. A key of several fields takes a term for each row.
const BATCH_ROWS: usize = 100;

/// A row of a plan: its table's place, and its own place there.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Node {
    table: usize,
    row: usize,
}

/// The row that was asked for.
const ROOT: Node = Node { table: 0, row: 0 };

/// One row's reference to another, both of which go.
struct Edge<'a> {
    child: Node,
    parent: Node,
    field: &'a str,
}

struct Writer<'a> {
    plan: &'a Plan,
    session: &'a mut Session,
    /// The memory of the rows that are kept whole, for events.
    bytes: usize,
    /// The row that was asked for, if it had to go together with others.
    root: Option<Row>,
}

impl Plan {
    /// Changes every row but the one that was asked for. If that is part of a circle, and so had to go
    /// with the rest, it is given back.
    pub async fn carry_out(&self, session: &mut Session) -> Result<Option<Row>> {
        let mut writer = Writer { plan: self, session, bytes: 0, root: None };
        for orphans in &self.orphans {
            let change = Row::from_iter([(orphans.field.clone(), Value::Null)]);
            writer.update(&orphans.layout, &orphans.rows, change).await?;
        }

        match self.deletion {
            Deletion::Soft => writer.delete_softly().await?,
            Deletion::Hard => writer.delete().await?,
        }

        if let Some(root) = &writer.root {
            writer.session.record(&self.tables[0].layout.resource, Some(root), None).await?;
        }
        Ok(writer.root)
    }

    fn edges(&self) -> Vec<Edge<'_>> {
        let mut edges = Vec::new();
        for (parent_table, table) in self.tables.iter().enumerate() {
            for link in table.incoming.iter() {
                let Some(child_table) = self.table(&link.source) else { continue };
                let Some(key) = table.layout.mapping(&link.key) else { continue };
                let identity = |row: &Row, field: &str| key.identity(row.get(field)?);

                let keyed = table.rows.iter().enumerate();
                let parents: HashMap<_, _> = keyed
                    .filter_map(|(place, row)| Some((identity(row, &link.key)?, place)))
                    .collect();

                for (place, row) in self.tables[child_table].rows.iter().enumerate() {
                    let parent = identity(row, &link.field).and_then(|key| parents.get(&key));
                    edges.extend(parent.map(|&parent| Edge {
                        child: Node { table: child_table, row: place },
                        parent: Node { table: parent_table, row: parent },
                        field: &link.field,
                    }));
                }
            }
        }
        edges.retain(|edge| edge.child != edge.parent);
        edges
    }

    fn nodes(&self) -> Vec<Node> {
        let tables = self.tables.iter().enumerate();
        tables
            .flat_map(|(table, own)| (0..own.rows.len()).map(move |row| Node { table, row }))
            .collect()
    }
}

/// Sorts `nodes` into layers, so that a row goes after all that refer to it. Also gives those that are
/// left over, which are in a circle or are referred to from one.
fn layers(nodes: &[Node], edges: &[Edge]) -> (Vec<Vec<Node>>, Vec<Node>) {
    let mut children: BTreeMap<Node, usize> = nodes.iter().map(|&node| (node, 0)).collect();
    let mut parents: HashMap<Node, Vec<Node>> = HashMap::new();
    for edge in edges {
        *children.entry(edge.parent).or_default() += 1;
        parents.entry(edge.child).or_default().push(edge.parent);
    }

    let mut layers = Vec::new();
    let mut free: Vec<_> = nodes.iter().copied().filter(|node| children[node] == 0).collect();
    while !free.is_empty() {
        let mut next = Vec::new();
        for &parent in free.iter().filter_map(|node| parents.get(node)).flatten() {
            let left = children.entry(parent).or_insert(1);
            *left -= 1;
            next.extend((*left == 0).then_some(parent));
        }
        layers.push(std::mem::replace(&mut free, next));
    }

    let left_over = children.into_iter().filter(|(_, left)| *left > 0).map(|(node, _)| node);
    (layers, left_over.collect())
}

impl Writer<'_> {
    async fn delete_softly(&mut self) -> Result<()> {
        let change = Row::from_iter([("deleted_at".into(), format_timestamp(Utc::now()).into())]);
        for (place, table) in self.plan.tables.iter().enumerate().rev() {
            let rows = if place == 0 { &table.rows[1..] } else { &table.rows };
            self.update(&table.layout, rows, change.clone()).await?;
        }
        Ok(())
    }

    async fn delete(&mut self) -> Result<()> {
        let plan = self.plan;
        let mut edges = plan.edges();
        let (mut order, mut circle) = layers(&plan.nodes(), &edges);

        // A circle is opened where a reference may be null.
        if !circle.is_empty() {
            edges.retain(|edge| circle.binary_search(&edge.child).is_ok());
            let (loose, firm): (Vec<_>, Vec<_>) = edges.into_iter().partition(|edge| {
                let resource = &plan.tables[edge.child.table].layout.resource;
                resource.column(edge.field).is_some_and(|field| field.nullable)
            });
            for edge in loose {
                self.cut(&edge).await?;
            }

            let (more, rest) = layers(&circle, &firm);
            order.extend(more);
            circle = rest;
        }

        let root_is_last = circle.is_empty() && order.last().is_some_and(|last| *last == [ROOT]);
        order.truncate(order.len() - usize::from(root_is_last));
        for layer in order {
            self.delete_rows(layer, BATCH_ROWS).await?;
        }
        // Within one statement, rows may refer to each other.
        self.delete_rows(circle, usize::MAX).await
    }

    async fn cut(&mut self, edge: &Edge<'_>) -> Result<()> {
        let table = &self.plan.tables[edge.child.table];
        let change = Row::from_iter([(edge.field.into(), Value::Null)]);
        self.set(&table.layout, std::slice::from_ref(&table.rows[edge.child.row]), &change).await?;
        Ok(())
    }

    async fn delete_rows(&mut self, mut nodes: Vec<Node>, batch_rows: usize) -> Result<()> {
        let plan = self.plan;
        let root_id = plan.root().id_of(&plan.tables[0].rows[0]);
        nodes.sort_by(|a, b| b.table.cmp(&a.table).then(a.row.cmp(&b.row)));

        for batch in
            nodes.chunk_by(|a, b| a.table == b.table).flat_map(|same| same.chunks(batch_rows))
        {
            let table = &plan.tables[batch[0].table];
            let Layout { from, list, columns, resource, .. } = &*table.layout;
            let mut binder = Binder::new(table.layout.dialect);
            let condition =
                table.layout.among(batch.iter().map(|node| &table.rows[node.row]), &mut binder);

            let sql = format!("DELETE FROM {from} WHERE {condition} RETURNING {list}");
            let deleted = self.session.write(binder.finish(sql, columns)).await;
            for row in deleted.map_err(|failure| table.layout.explain_delete(failure, &[]))? {
                if batch[0].table == ROOT.table && resource.id_of(&row) == root_id {
                    self.root = Some(row);
                } else {
                    self.record(&table.layout, &row, None).await?;
                }
            }
        }
        Ok(())
    }

    async fn update(&mut self, layout: &Layout, rows: &[Row], mut change: Row) -> Result<()> {
        let resource = &layout.resource;
        resource.touch(&mut change, Utc::now());

        for batch in rows.chunks(BATCH_ROWS) {
            let before = self.read(layout, batch).await?;
            for after in self.set(layout, batch, &change).await? {
                let before = before.get(&resource.id_of(&after)).unwrap_or(&after);
                self.record(layout, before, Some(&after)).await?;
            }
        }
        Ok(())
    }

    /// The whole of each of `rows`, by its id.
    async fn read(&mut self, layout: &Layout, rows: &[Row]) -> Result<HashMap<Value, Row>> {
        let mut binder = Binder::new(layout.dialect);
        let condition = layout.among(rows.iter(), &mut binder);
        let sql = format!("SELECT {} FROM {} WHERE {condition}", layout.list, layout.from);

        let rows = self.session.read(binder.finish(sql, &layout.columns)).await?;
        Ok(rows.into_iter().map(|row| (layout.resource.id_of(&row), row)).collect())
    }

    async fn set(&mut self, layout: &Layout, rows: &[Row], change: &Row) -> Result<Vec<Row>> {
        let Layout { on_conflict, from, list, columns, .. } = layout;
        let mut binder = Binder::new(layout.dialect);
        let assignments = layout.assignments(change, &mut binder);
        let condition = layout.among(rows.iter(), &mut binder);

        let sql = format!(
            "UPDATE{on_conflict} {from} SET {assignments} WHERE {condition} RETURNING {list}"
        );
        let changed = self.session.write(binder.finish(sql, columns)).await;
        changed.map_err(|failure| layout.explain(failure, &[]))
    }

    async fn record(&mut self, layout: &Layout, before: &Row, after: Option<&Row>) -> Result<()> {
        if self.session.keeps_whole_rows() {
            self.bytes += json::row_footprint(before);
        }
        if self.bytes > json::MAX_FOOTPRINT {
            let what =
                format!("emit events for more than {} MiB of records", json::MAX_FOOTPRINT >> 20);
            return Err(too_large(self.plan.root(), what));
        }
        self.session.record(&layout.resource, Some(before), after).await
    }
}
