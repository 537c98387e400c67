<?php

declare(strict_types=1);

namespace Tenter\Tests;

use PHPUnit\Framework\TestCase;
use Tenter\Testing\FakeContext;

final class ExchangeTest extends TestCase
{
    public function testNarrowingJoinsFilters(): void
    {
        $this->assertSame('{"a":null,"b":2}', self::narrowed([], ['a' => null], ['b' => 2]));
    }

    public function testNarrowingKeepsEveryTestOfOneKey(): void
    {
        $this->assertSame('{"a":null,"or":[{"a":2}]}', self::narrowed(['a' => null], ['a' => 2]));
        $this->assertSame(
            '{"or":[{"a":1,"or":[{"c":3}]},{"b":2,"or":[{"c":3}]}]}',
            self::narrowed(['or' => [['a' => 1], ['b' => 2]]], ['or' => [['c' => 3]]]),
        );
    }

    public function testNarrowingDoesNotWidenAnOrThatNothingMatches(): void
    {
        $this->assertSame('{"a":1,"or":[]}', self::narrowed(['a' => 1, 'or' => []], ['a' => 2]));
    }

    public function testNarrowingIsRefusedAfterTheRowsAreRead(): void
    {
        $this->expectExceptionMessage('cannot write `/filter`: it is not writable in the after phase');
        (new FakeContext(phase: 'after'))->narrow(['a' => 1]);
    }

    public function testTheRawBodyIsBytesAndPerhapsText(): void
    {
        foreach ([[" é\r\n", " é\r\n"], ["\xFF\0", null], [null, null]] as [$bytes, $text]) {
            $ctx = new FakeContext(body: $bytes);
            $this->assertSame([$bytes, $text], [$ctx->body, $ctx->bodyText]);
        }
    }

    public function testQueryValuesKeepTheirTypes(): void
    {
        $this->assertSame(5, (new FakeContext(queryParams: ['limit' => 5]))->queryParams['limit']);
    }

    public function testAResponseMayBeTextOrBytes(): void
    {
        $ctx = new FakeContext(phase: 'handler');

        $ctx->respondWith('text/csv', "é\n");
        $this->assertSame(['content_type' => 'text/csv', 'text' => "é\n"], $ctx->get('/response'));

        $ctx->respondWith('image/png', "\xFF\0");
        $this->assertSame(['content_type' => 'image/png', 'base64' => '/wA='], $ctx->get('/response'));
    }

    public function testARedirectHasAStatusAndALocation(): void
    {
        $ctx = new FakeContext(phase: 'handler');

        $ctx->redirect('/a');
        $this->assertSame([303, '/a'], [$ctx->status, $ctx->responseHeaders['location']]);

        $ctx->redirect('/b', 308);
        $this->assertSame([308, '/b'], [$ctx->status, $ctx->responseHeaders['location']]);
    }

    /** @param array<string, mixed> ...$filters */
    private static function narrowed(array ...$filters): string
    {
        $ctx = new FakeContext(phase: 'before');
        foreach ($filters as $filter) {
            $ctx->narrow($filter);
        }
        return json_encode($ctx->get('/filter'));
    }
}
