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

    /// <summary>It is how a server would refuse something that its administrator has forbidden.</summary>
    public static bool MayBePolicy(string verb, int code) =>
        code is 450 or 451 or 521 or 530 or 532 or 534 or 550 or 553 || (verb is "PORT" or "EPRT" && code is >= 500 and not 502);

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

    /// <summary>The number at the end of a reply to SIZE.</summary>
    public long? Size => long.TryParse(Lines[^1].TrimEnd().Split(' ').Skip(1).LastOrDefault(), out var size) ? size : null;

    /// <summary>A pattern may have an x for any digit.</summary>
    public static bool IsAmong(int code, IEnumerable<string> patterns) =>
        patterns.Any(pattern => pattern.Zip($"{code}").All(pair => pair.First == 'x' || pair.First == pair.Second));

    /// <summary>A violation, because this reply is not the one <paramref name="expected"/>.</summary>
    public ViolationException Unexpected(string expected) => Unexpected(expected, IsRefusal ? Trouble.Refusal : Trouble.WrongText);

    /// <inheritdoc cref="Unexpected(string)"/>
    public ViolationException Unexpected(string expected, Trouble trouble) =>
        new($"{this}; expected {expected}") { Symptom = Symptom(trouble), IsTransient = Code is 421 or 425 };

    public FtpSymptom Symptom(Trouble trouble) => new(trouble, Command.Verb, Code);

    public FtpReply RequireSuccess() => IsSuccess ? this : throw Unexpected("success (2xx)");

    public override string ToString() => $"{Command} was answered \"{Lines[0]}\"{(Lines.Count > 1 ? " ..." : "")}";

    [GeneratedRegex("^[^\"]*\"((?:[^\"]|\"\")*)\"")]
    private static partial Regex Quoted();
}
