<?php

declare(strict_types=1);

namespace Tenter;

use Stringable;
use Tenter\Internal\Host;
use Tenter\Internal\Json;

/**
 * The rows of one resource, inside the request's transaction. Each row is a copy, and `update`
 * stores a change. A composite key is the list of its values, in the schema's order.
 *
 * @template Row of array<string, mixed>
 * @phpstan-type Key string|int|Stringable|list<mixed>
 */
final class Records
{
    /** @internal */
    public function __construct(private readonly Host $host, private readonly string $resource)
    {
    }

    /**
     * @param Key $id
     * @return Row
     * @throws NotFound
     */
    public function get(string|int|Stringable|array $id): array
    {
        return Json::decodeArray($this->call('records.get', self::keyText($id)));
    }

    /**
     * At most 1,000 rows.
     *
     * @param array<string, mixed> $filter Such as `['status' => 'open', 'total' => ['gte' => 5]]`. A key may be
     *     a path through relations, such as `author.name`, or `or` with a list of filters of which one must hold.
     * @param list<string> $sort Field names, each with `-` in front for descending order.
     * @param list<string> $include Relation paths, such as `comments.author`, whose rows are added to each row.
     * @param list<string> $count Relation paths whose rows are counted: `comments` adds `comments_count`.
     * @return list<Row>
     */
    public function find(
        array $filter = [],
        array $sort = [],
        ?int $limit = null,
        ?int $offset = null,
        array $include = [],
        array $count = [],
    ): array {
        $query = self::queryText(compact('filter', 'sort', 'limit', 'offset', 'include', 'count'));
        return Json::decodeArray($this->call('records.find', $query));
    }

    /**
     * @param array<string, mixed> $filter
     * @param list<string> $sort
     */
    public function count(array $filter = [], array $sort = [], ?int $limit = null, ?int $offset = null): int
    {
        return (int) $this->call('records.count', self::queryText(compact('filter', 'sort', 'limit', 'offset')));
    }

    /**
     * @param array<string, mixed>|object $row
     * @return Row The row as it was stored.
     */
    public function create(array|object $row): array
    {
        return Json::decodeArray($this->call('records.create', Json::encodeObject($row)));
    }

    /**
     * @param Key $id
     * @param array<string, mixed>|object $change
     * @return Row The row as it was stored.
     */
    public function update(string|int|Stringable|array $id, array|object $change): array
    {
        return Json::decodeArray($this->call('records.update', self::keyText($id), Json::encodeObject($change)));
    }

    /** @param Key $id */
    public function delete(string|int|Stringable|array $id): void
    {
        $this->call('records.delete', self::keyText($id));
    }

    private function call(string $operation, string ...$arguments): string
    {
        return $this->host->call($operation, $this->resource, ...$arguments)[0] ?? '';
    }

    /** @param Key $id */
    private static function keyText(string|int|Stringable|array $id): string
    {
        return is_array($id) ? Json::encode($id) : (string) $id;
    }

    /** @param array<string, mixed> $parts */
    private static function queryText(array $parts): string
    {
        $given = array_filter($parts, static fn (mixed $part): bool => $part !== null && $part !== []);
        return Json::encodeObject($given);
    }
}
