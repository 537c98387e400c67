<?php

declare(strict_types=1);

namespace Tenter\Testing;

use DomainException;
use stdClass;
use Tenter\Internal;
use Tenter\Internal\Json;
use Tenter\Internal\Pointer;

/** @internal A context in memory, read and written by the host's rules. Its objects are stdClass. */
final class FakeDocument
{
    private const ANY_PHASE = ['before', 'after', 'handler', 'job'];
    private const WRITABLE_IN = [
        'input' => ['before'],
        'filter' => ['before'],
        'data' => ['after', 'handler'],
        'response' => ['after', 'handler'],
        'status' => ['handler'],
        'session' => self::ANY_PHASE,
        'response_headers' => self::ANY_PHASE,
        'response_extras' => self::ANY_PHASE,
    ];

    private stdClass $root;

    public function __construct(string $text)
    {
        $this->root = json_decode($text, flags: JSON_THROW_ON_ERROR);
    }

    public function read(string $pointer): ?string
    {
        if ($pointer !== '' && $pointer[0] !== '/') {
            return null;
        }

        $value = $this->root;
        foreach (Pointer::keys($pointer) as $key) {
            if (is_scalar($value) || !array_key_exists($key, (array) $value)) {
                return null;
            }
            $value = ((array) $value)[$key];
        }
        return Json::encode($value);
    }

    public function write(string $pointer, ?string $text = null): void
    {
        try {
            $keys = $this->writableKeys($pointer);
            if (count($keys) === 1) {
                $text = self::wholeMember($keys[0], $text);
            }
            if ($text !== null || $this->read($pointer) !== null) {
                $this->root = self::put($this->root, $keys, $text);
            }
        } catch (DomainException $reason) {
            throw new Internal("cannot write `$pointer`: {$reason->getMessage()}");
        }
    }

    /** @return non-empty-list<string> */
    private function writableKeys(string $pointer): array
    {
        if (!str_starts_with($pointer, '/')) {
            throw new DomainException('a pointer starts with `/`');
        }

        $keys = Pointer::keys($pointer);
        $phases = self::WRITABLE_IN[$keys[0]] ?? throw new DomainException('it is not writable');
        if ($this->root->phase !== null && !in_array($this->root->phase, $phases, true)) {
            throw new DomainException("it is not writable in the {$this->root->phase} phase");
        }
        return $keys;
    }

    private static function wholeMember(string $member, ?string $text): string
    {
        if (in_array($member, ['data', 'status', 'filter', 'response'], true)) {
            return $text ?? 'null';
        }
        if ($text !== null && $text[0] !== '{') {
            throw new DomainException('it must be an object');
        }
        return $text ?? '{}';
    }

    /**
     * The parent with the text at the keys, or with nothing there. Missing parents become objects.
     *
     * @param non-empty-list<string> $keys
     * @return list<mixed>|stdClass
     */
    private static function put(mixed $parent, array $keys, ?string $text): array|stdClass
    {
        if (is_scalar($parent)) {
            throw new DomainException('its parent is neither an object nor an array');
        }

        $members = (array) $parent;
        $key = array_shift($keys);
        if (is_array($parent)) {
            $key = self::index($key, $keys === [] ? count($parent) : count($parent) - 1);
        }

        if ($keys !== []) {
            $members[$key] = self::put($members[$key] ?? null, $keys, $text);
        } elseif ($text !== null) {
            $members[$key] = json_decode($text, flags: JSON_THROW_ON_ERROR);
        } else {
            unset($members[$key]);
        }
        return is_array($parent) ? array_values($members) : (object) $members;
    }

    private static function index(string $key, int $last): int
    {
        if ($key === '-') {
            return $last;
        }
        if (!preg_match('/^\d+$/D', $key)) {
            throw new DomainException("an array's index is a number or `-`");
        }
        return (int) $key <= $last ? (int) $key : throw new DomainException("the index is past the array's end");
    }
}
