<?php

declare(strict_types=1);

namespace Tenter\Tests;

use PHPUnit\Framework\TestCase;
use RuntimeException;
use Tenter\Conflict;
use Tenter\Exception;
use Tenter\Internal\Errors;
use Tenter\RateLimited;

final class ErrorsTest extends TestCase
{
    public function testEachErrorComesBackAsTheHostGaveIt(): void
    {
        $errors = [
            ['not-found', 'a'],
            ['unauthorized', 'a'],
            ['forbidden', 'a'],
            ['conflict', 'a'],
            ['bad-request', 'a'],
            ['internal', 'a'],
            ['validation', 'title', 'must not be blank', 'blank'],
            ['rate-limited'],
            ['rate-limited', '5'],
            ['declared', 'SOLD_OUT', '', '{}'],
        ];
        $this->assertSame($errors, array_map(Errors::toList(...), array_map(Errors::fromList(...), $errors)));
    }

    public function testANegativeWaitIsNone(): void
    {
        $this->assertSame(['rate-limited', '0'], Errors::toList(new RateLimited(-1)));
    }

    public function testAWrappedErrorIsFound(): void
    {
        $conflict = new Conflict('taken');
        $this->assertSame($conflict, Exception::find(new RuntimeException('wrapped', previous: $conflict)));
        $this->assertNull(Exception::find(new RuntimeException('alone')));
    }
}
