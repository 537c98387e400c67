<?php

declare(strict_types=1);

namespace Tenter;

use ArrayAccess;
use ArrayIterator;
use Countable;
use IteratorAggregate;
use JsonSerializable;
use Tenter\Internal\Document;
use Tenter\Internal\Json;
use Tenter\Internal\Pointer;
use TypeError;

/**
 * An object of the context, used as an array. It fetches one field at a time, and an absent field
 * is null. Only `toArray`, `count` and `foreach` read the whole object.
 *
 * @template Shape of array<string, mixed>
 * @implements ArrayAccess<key-of<Shape>, value-of<Shape>>
 * @implements IteratorAggregate<key-of<Shape>, value-of<Shape>>
 */
final class View implements ArrayAccess, Countable, IteratorAggregate, JsonSerializable
{
    /** @internal */
    public function __construct(
        private readonly Document $document,
        private readonly string $pointer,
        private readonly bool $ignoresCase = false,
    ) {
    }

    /** Whether the field is there, even as null, for which `isset` is false. */
    public function has(string $key): bool
    {
        return $this->document->text($this->at($key)) !== null;
    }

    /**
     * A copy, for PHP's array functions.
     *
     * @return Shape
     */
    public function toArray(): array
    {
        $text = $this->document->text($this->pointer) ?? 'null';
        if ($text !== 'null' && $text[0] !== '{') {
            $advice = $this->pointer === '/data' ? '; the rows of a list are in $ctx->rows' : '';
            throw new TypeError("`$this->pointer` is not an object$advice");
        }
        return Json::decodeArray($text);
    }

    public function offsetExists(mixed $offset): bool
    {
        return $this->document->hold($this->at($offset))->value !== null;
    }

    public function &offsetGet(mixed $offset): mixed
    {
        $held = $this->document->hold($this->at($offset));
        return $held->value;
    }

    public function offsetSet(mixed $offset, mixed $value): void
    {
        $this->document->write($this->at($offset), Json::encode($value));
    }

    public function offsetUnset(mixed $offset): void
    {
        $this->document->write($this->at($offset), null);
    }

    public function count(): int
    {
        return count($this->toArray());
    }

    /** @return ArrayIterator<key-of<Shape>, value-of<Shape>> */
    public function getIterator(): ArrayIterator
    {
        return new ArrayIterator($this->toArray());
    }

    public function jsonSerialize(): object
    {
        return (object) $this->toArray();
    }

    /** @return Shape */
    public function __debugInfo(): array
    {
        return $this->toArray();
    }

    private function at(mixed $key): string
    {
        if (!\is_string($key) && !\is_int($key)) {
            throw new TypeError("the keys of `$this->pointer` are strings, not " . get_debug_type($key));
        }
        return Pointer::join($this->pointer, $this->ignoresCase ? \strtolower((string) $key) : (string) $key);
    }
}
