using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Observing;
using Reqnroll;

namespace LineProtocol.Tests;

/// <summary>FTP has a step "I send" too. The protocol's name keeps the two apart.</summary>
[Binding]
[Protocol("counter")]
internal sealed class CounterSteps(CounterConnection connection, Attempt attempt)
{
    private string? _answer;

    [When("I send {string}")]
    public async Task Send(string line)
    {
        attempt.RecordSent(line);
        await connection.Writer.WriteAsync($"{line}\n");
        var reading = connection.Reader.ReadLineAsync();
        var first = await Task.WhenAny(reading, Task.Delay(connection.Timeout, attempt.Cancellation));
        Attempt.Require(first == reading, $"expected an answer to \"{line}\", but none came in time");
        _answer = await reading;
        Attempt.Require(_answer is not null, $"expected an answer to \"{line}\", but the server hung up");
        attempt.RecordReceived(_answer);
    }

    [Then("the answer is {string}")]
    public void AnswerIs(string expected) => Attempt.Require(_answer == expected, $"expected \"{expected}\", but got \"{_answer}\"");
}
