using System.Text.RegularExpressions;
using Conformance.Harness.Core.Observing;

namespace Conformance.Harness.Ftp.Probe;

/// <summary>A reply, with its lines as they came, less their line ends.</summary>
internal sealed partial record FtpReply(int Code, IReadOnlyList<string> Lines)
{
    public SentCommand Command { get; init; } = SentCommand.Connecting;

    public bool IsPreliminary => Code / 100 == 1;

    public bool IsSuccess => Code / 100 == 2;

    public bool IsRefusal => Code >= 400;

    public string Text => string.Join('\n', Lines);

    /// <summary>The lines between the first and the last.</summary>
    public IEnumerable<string> Body => Lines.Skip(1).SkipLast(1);

    /// <summary>The name in a 257, with doubled quotes undone (RFC 959 appendix II).</summary>
    public string? QuotedName =>
        Lines
            .Select(line => Quoted().Match(line))
            .FirstOrDefault(match => match.Success)
            ?.Groups[1]
            .Value.Replace("\"\"", "\"", StringComparison.Ordinal);

    /// <summary>A pattern may have an x for any digit.</summary>
    public static bool IsAmong(int code, IEnumerable<string> patterns) =>
        patterns.Any(pattern => pattern.Zip($"{code}").All(pair => pair.First == 'x' || pair.First == pair.Second));

    /// <summary>A violation, because this reply is not the one <paramref name="expected"/>.</summary>
    public ViolationException Unexpected(string expected) =>
        new($"{this}; expected {expected}")
        {
            Symptom = IsRefusal ? new FtpSymptom(Trouble.Refusal, Command.Verb, Code) : null,
            IsTransient = Code is 421 or 425,
        };

    public FtpReply RequireSuccess() => IsSuccess ? this : throw Unexpected("success (2xx)");

    public override string ToString() => $"{Command} was answered \"{Lines[0]}\"{(Lines.Count > 1 ? " ..." : "")}";

    [GeneratedRegex("^[^\"]*\"((?:[^\"]|\"\")*)\"")]
    private static partial Regex Quoted();
}
