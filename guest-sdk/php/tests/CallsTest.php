<?php

declare(strict_types=1);

namespace Tenter\Tests;

use PHPUnit\Framework\TestCase;
use Tenter\NotFound;
use Tenter\Response;
use Tenter\Testing\FakeContext;

final class CallsTest extends TestCase
{
    public function testRecordsSendOnlyWhatWasGiven(): void
    {
        $ctx = (new FakeContext())->answering('find notes', [['id' => 1]])->answering('delete lines');
        $this->assertSame([['id' => 1]], $ctx->records('notes')->find(filter: ['a' => 1], limit: 0));
        $ctx->records('lines')->delete([7, 'A-1']);

        $expected = [['find notes', ['filter' => ['a' => 1], 'limit' => 0]], ['delete lines', '[7,"A-1"]']];
        $this->assertSame($expected, $ctx->calls());
    }

    public function testAQueryReachesThroughRelations(): void
    {
        $filter = ['or' => [['author.name' => 'Kim'], ['id' => ['not_in' => []]]]];
        $query = ['filter' => $filter, 'include' => ['comments.author'], 'count' => ['comments']];
        $ctx = (new FakeContext())->answering('find posts', []);
        $ctx->records('posts')->find(...$query);

        $this->assertSame([['find posts', $query]], $ctx->calls());
    }

    public function testAQueryAndAJobTakeTheirArguments(): void
    {
        $ctx = (new FakeContext())->answering('query total', [['sum' => 3]])->answering('enqueue mail', 'j1');
        $this->assertSame([['sum' => 3]], $ctx->query('total', 1, 'a'));
        $this->assertSame('j1', $ctx->enqueue('mail', ['to' => 'kim']));
        $this->assertSame([['query total', [1, 'a']], ['enqueue mail', ['to' => 'kim']]], $ctx->calls());
    }

    public function testJsonIsSentWithItsType(): void
    {
        $url = 'https://example.com/';
        $ctx = (new FakeContext())->answering("send $url", new Response(201, ['ETag' => 'e'], '{"a":1}'));
        $response = $ctx->send('POST', $url, json: ['b' => 2]);

        $this->assertSame([true, 'e', ['a' => 1]], [$response->ok(), $response->header('etag'), $response->json()]);
        $this->assertSame(
            ['method' => 'POST', 'headers' => ['content-type' => ['application/json']], 'body' => '{"b":2}'],
            $ctx->calls()[0][1],
        );
    }

    public function testAnAnswerThatIsAnExceptionIsThrown(): void
    {
        $ctx = (new FakeContext())->answering('get notes', new NotFound());
        $this->expectException(NotFound::class);
        $ctx->records('notes')->get(1);
    }

    public function testACallWithNoAnswerFails(): void
    {
        $this->expectExceptionMessage('the test gave no answer for `count notes`');
        (new FakeContext())->records('notes')->count();
    }
}
