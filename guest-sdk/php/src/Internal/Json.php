<?php

declare(strict_types=1);

namespace Tenter\Internal;

use ArrayObject;
use DateTimeInterface;
use JsonException;
use JsonSerializable;
use stdClass;
use Stringable;

/** @internal JSON text, as the host reads and writes it. */
final class Json
{
    private const DEPTH = 512;
    private const ENCODING = JSON_THROW_ON_ERROR | JSON_PRESERVE_ZERO_FRACTION
        | JSON_UNESCAPED_SLASHES | JSON_UNESCAPED_UNICODE;

    /** An object is an array, or an ArrayObject if an array would be taken for a list. */
    public static function decode(string $text): mixed
    {
        if (!\str_contains($text, '{') || !\preg_match('/\{\s*+(?:\}|"0")/', $text)) {
            return \json_decode($text, true, self::DEPTH, JSON_THROW_ON_ERROR);
        }
        return self::fromObjects(\json_decode($text, false, self::DEPTH, JSON_THROW_ON_ERROR));
    }

    /**
     * The members of an object, or the items of a list.
     *
     * @return array<mixed>
     */
    public static function decodeArray(string $text): array
    {
        return (array) self::decode($text);
    }

    public static function encode(mixed $value): string
    {
        return \json_encode(\is_scalar($value) ? $value : self::toPlain($value, 0), self::ENCODING);
    }

    /** For a place that takes an object, where `[]` can only mean `{}`. */
    public static function encodeObject(mixed $value): string
    {
        return $value === [] ? '{}' : self::encode($value);
    }

    public static function timestamp(DateTimeInterface $time): string
    {
        return $time->format($time->format('u') === '000000' ? 'Y-m-d\TH:i:sp' : 'Y-m-d\TH:i:s.up');
    }

    private static function fromObjects(mixed $value): mixed
    {
        if (!\is_array($value) && !$value instanceof stdClass) {
            return $value;
        }

        $members = [];
        foreach ((array) $value as $key => $member) {
            $members[$key] = self::fromObjects($member);
        }
        return \is_object($value) && \array_is_list($members) ? new ArrayObject($members) : $members;
    }

    private static function toPlain(mixed $value, int $depth): mixed
    {
        if ($depth > self::DEPTH) {
            throw new JsonException('the value contains itself, or is nested too deeply');
        }
        if (\is_object($value)) {
            return self::objectToPlain($value, $depth);
        }
        if (!\is_array($value)) {
            return $value;
        }

        // A new array, since writing to this one would write through its references.
        $plain = [];
        foreach ($value as $key => $member) {
            $plain[$key] = \is_scalar($member) ? $member : self::toPlain($member, $depth + 1);
        }
        return $plain;
    }

    private static function objectToPlain(object $value, int $depth): mixed
    {
        return match (true) {
            $value instanceof JsonSerializable => self::toPlain($value->jsonSerialize(), $depth + 1),
            $value instanceof DateTimeInterface => self::timestamp($value),
            $value instanceof \UnitEnum => $value,
            $value instanceof Stringable => (string) $value,
            $value instanceof ArrayObject => (object) self::toPlain($value->getArrayCopy(), $depth),
            $value instanceof \Traversable => self::toPlain(\iterator_to_array($value), $depth + 1),
            $value instanceof \Closure => throw new JsonException('a Closure has no JSON form'),
            default => (object) self::toPlain(\get_object_vars($value), $depth),
        };
    }
}
