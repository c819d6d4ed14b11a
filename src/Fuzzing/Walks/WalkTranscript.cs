using Conformance.Harness.Core.Observing;
using Conformance.Harness.Ftp.Probe;

namespace Conformance.Fuzzing.Walks;

/// <summary>The server has done what the model rules out. <paramref name="kind"/> stays the same while a walk is shrunk.</summary>
internal sealed class Disagreement(string kind, string message) : ViolationException(message)
{
    public string Kind => kind;

    /// <summary>Tells apart the faults of one kind.</summary>
    public string Detail { get; init; } = "";
}

/// <summary>What the model allows as the answer to a command.</summary>
/// <param name="Forbids">Why it cannot succeed, if that is so.</param>
/// <param name="Circumstances">
/// Set if it ought to succeed. Any server may refuse by policy, so a refusal is wrong only if the same has succeeded before.
/// </param>
internal sealed record Expectation(string? Forbids = null, string? Circumstances = null)
{
    public static readonly Expectation Anything = new();

    public static Expectation Refusal(string why) => new(Forbids: why);

    public static Expectation Success(params object?[] circumstances) => new(Circumstances: string.Join(' ', circumstances));
}

/// <summary>Judges a walk's replies, and writes its transcript with what should have come in place of what was wrong.</summary>
/// <param name="experience">The circumstances in which this server has done what it was asked, in any walk.</param>
internal sealed class WalkTranscript(HashSet<string> experience)
{
    private const string Refused = "{550|4xx|5xx}";

    public List<string> Lines { get; } = [];

    /// <summary>The server may refuse anything just now.</summary>
    public bool IsLenient { get; set; }

    public int Commands => Lines.Count(line => line.StartsWith("> ", StringComparison.Ordinal));

    /// <summary>Adds the command with the reply that it should get, and returns whether it succeeded.</summary>
    /// <param name="line">As the transcript has it.</param>
    /// <param name="reply">The final one.</param>
    /// <param name="expectation">What the model allows.</param>
    /// <param name="data">The lines of a transfer that succeeds.</param>
    public bool Judge(string line, FtpReply reply, Expectation expectation, IEnumerable<string>? data = null)
    {
        var verb = SentCommand.Parse(line).Verb;
        var circumstances = $"{verb} {expectation.Circumstances}";
        // A 4xx or a full disk may pass, and 530 and 532 follow a change of login.
        var isOwed =
            reply.Code is >= 500 and not (530 or 532 or 552)
            && expectation.Circumstances is not null
            && !IsLenient
            && experience.Contains(circumstances);
        var succeeds = expectation.Forbids is null && (!reply.IsRefusal || isOwed);
        Lines.Add($"> {line}");
        Lines.AddRange(succeeds && data is not null ? ["< 150", .. data] : []);
        Lines.Add(
            !succeeds ? $"< {Refused}"
            : isOwed ? "< {2xx|3xx}"
            : $"< {{{reply.Code}|{reply.Code / 100}xx}}"
        );
        if (!reply.IsRefusal && expectation.Forbids is { } why)
            throw new Disagreement($"{verb} succeeds", $"\"{line}\" was answered \"{reply.Lines[0]}\", although {why}");
        if (isOwed)
        {
            throw new Disagreement(
                $"{verb} is refused",
                $"\"{line}\" was answered \"{reply.Lines[0]}\", although it has succeeded in the same circumstances"
            );
        }

        if (succeeds && expectation.Circumstances is not null)
            experience.Add(circumstances);
        return succeeds;
    }

    /// <summary>Requires a text of the last reply. Replay compares texts only where they capture something.</summary>
    public void Expect(string reply) => Lines[^1] = $"< {reply}{{rest{Lines.Count}=*: }}";
}
