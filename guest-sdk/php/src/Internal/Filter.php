<?php

declare(strict_types=1);

namespace Tenter\Internal;

/** @internal Filters, in the form that `find` takes. */
final class Filter
{
    /**
     * A filter that holds where both do. A key that both have goes inside `or`, which may nest only
     * a few levels, so it joins each branch of one that is there already.
     *
     * @param array<string, mixed> $first
     * @param array<string, mixed> $second
     * @return array<string, mixed>
     */
    public static function both(array $first, array $second): array
    {
        $merged = $first + $second;
        $repeated = array_intersect_key($second, $first);
        if ($repeated === []) {
            return $merged;
        }

        $join = static fn (mixed $branch): array => self::both((array) $branch, $repeated);
        $merged['or'] = array_map($join, $merged['or'] ?? [[]]);
        return $merged;
    }
}
