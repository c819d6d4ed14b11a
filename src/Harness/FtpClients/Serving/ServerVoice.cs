using System.Globalization;
using System.Text.RegularExpressions;

namespace Conformance.Harness.FtpClients.Serving;

/// <summary>The plan has the server hang up here.</summary>
internal sealed class HangUpException : IOException;

/// <summary>Says what the plan has the server say at each moment, or else the usual thing.</summary>
internal sealed partial class ServerVoice(ControlLine line, Venue venue, ServerPlan plan, Visit visit)
{
    /// <summary>What {port} and {p1,p2} stand for.</summary>
    public int PassivePort { get; set; }

    /// <summary>What {size} stands for.</summary>
    public int Size { get; set; }

    /// <summary>The code of the last reply in a text.</summary>
    public static int CodeOf(string reply)
    {
        var last = reply.Replace(ControlLine.PauseMark, "", StringComparison.Ordinal).TrimEnd().Split('\n')[^1];
        var digits = last.Length >= 3 ? last[..3] : "";
        return int.TryParse(digits, NumberStyles.None, CultureInfo.InvariantCulture, out var code) ? code : 0;
    }

    /// <summary>The plan's own reply for a moment, if it has one.</summary>
    public string? Planned(string moment) => visit.IsTired ? null : plan.Replies.GetValueOrDefault(moment);

    /// <summary>Whether the plan keeps a command from having its effect.</summary>
    public bool Prevents(string moment) =>
        (Planned(moment) is { } reply && CodeOf(reply) >= 400) || (plan.HangUps.Contains(moment) && !visit.IsTired);

    /// <summary>Returns the code that was sent.</summary>
    /// <param name="moment">A verb, or a moment of <see cref="ServerPlan"/>. Empty for one that no plan can name.</param>
    /// <param name="usual">What an ordinary server would say.</param>
    /// <param name="before">An earlier reply that goes in the same write.</param>
    public async Task<int> SayAsync(string moment, string usual, string before = "")
    {
        visit.Reach(moment);
        var isTired = visit.IsTired;
        var reply = Expand(Planned(moment) ?? usual);
        if (plan.Delays.TryGetValue(moment, out var delay) && await IsInterruptedAsync(delay) && moment == ServerPlan.Greeting)
            visit.See(Sight.SpokeBeforeGreeting);
        var isSilent = !isTired && plan.HangUps.Contains(moment);
        var isLast = isSilent || (!isTired && plan.LastWords.Contains(moment));
        if (isLast || CodeOf(reply) / 100 == 4)
            visit.NoteSetback();
        if (!isSilent)
            await line.WriteAsync(before + reply);
        if (!isLast)
            return CodeOf(reply);
        visit.Log("#", "the server hangs up");
        throw new HangUpException();
    }

    public string Expand(string reply) =>
        Placeholder()
            .Replace(reply, match => match.Groups[1].Value switch
            {
                "h1,h2,h3,h4" => string.Join(',', venue.Address.GetAddressBytes()),
                "other address" => string.Join(',', venue.OtherAddress.GetAddressBytes()),
                "p1,p2" => $"{PassivePort / 256},{PassivePort % 256}",
                "port" => $"{PassivePort}",
                "size" => $"{Size}",
                _ when match.Groups["unit"].Value == "letters" => new string('x', Count(match)),
                _ when match.Groups["unit"].Value == "lines" => string.Concat(Enumerable.Repeat(" one of many lines\r\n", Count(match))),
                _ => match.Value,
            });

    private static int Count(Match match) => int.Parse(match.Groups["count"].Value, CultureInfo.InvariantCulture);

    [GeneratedRegex(@"\{((?<count>[0-9]{1,5}) (?<unit>letters|lines)|[a-z0-9, ]+)\}")]
    private static partial Regex Placeholder();

    private Task<bool> IsInterruptedAsync(TimeSpan delay)
    {
        visit.Log("#", $"the server waits {delay.TotalSeconds.ToString(CultureInfo.InvariantCulture)} s");
        return line.IsInterruptedAsync(delay);
    }
}
