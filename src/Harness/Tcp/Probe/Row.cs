using System.Globalization;
using System.Net;
using System.Net.Sockets;
using Conformance.Harness.Core.Features;

namespace Conformance.Harness.Tcp.Probe;

/// <summary>One line of a script. A column that the table lacks is empty.</summary>
internal sealed class Row
{
    /// <summary>What our SYN offers when a scenario does not say.</summary>
    public const string UsualOptions = "mss 1000";

    /// <summary>The highest N in "conn N". Steps that open connections of their own number them from here on.</summary>
    public const int MaxConnection = 100;

    // A day is longer than any of TCP's timers, of which keep-alive's two hours is the longest.
    private const double MaxSeconds = 86_400;
    private static readonly string[] Columns = ["time", "dir", "flags", "seq", "ack", "len", "win", "with"];

    private readonly Dictionary<string, string> _cells;

    public Row(IEnumerable<KeyValuePair<string, string>> cells)
    {
        _cells = cells.ToDictionary(
            cell => cell.Key,
            cell => string.Join(' ', cell.Value.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries))
        );
        if (_cells.Keys.Except(Columns).FirstOrDefault() is { } unknown)
            throw new FeatureException($"unknown column \"{unknown}\"; use {string.Join(", ", Columns)}");
        var words = this["with"]
            .Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries)
            .ToLookup(word => word.StartsWith("conn ", StringComparison.Ordinal));
        Connection = words[true].Select(word => Number(word["conn ".Length..], 1, MaxConnection)).FirstOrDefault(1);
        Words = [.. words[false]];
    }

    /// <summary>Our usual SYN.</summary>
    public static Row Syn => Of("in", "S", "0", with: UsualOptions);

    /// <summary>Which of the script's connections it is about, from 1.</summary>
    public int Connection { get; }

    /// <summary>The options, changes or calls.</summary>
    public IReadOnlyList<string> Words { get; }

    public Control Flags
    {
        get
        {
            var flags = Control.None;
            foreach (var letter in this["flags"].Where(letter => letter != '-'))
            {
                if (!char.IsAsciiLetterUpper(letter) || !Enum.TryParse<Control>([letter], out var flag))
                    throw new FeatureException($"unknown flag {letter}; use S, F, R, P, U, E, C and A");
                flags |= flag;
            }
            return flags;
        }
    }

    /// <summary>When it happens, counted from the row before.</summary>
    public (TimeSpan Earliest, TimeSpan Latest) Time =>
        this["time"].Split("..") switch
        {
            [var exact] => (Seconds(exact), Seconds(exact)),
            [var from, var to] => (Seconds(from), Seconds(to)),
            _ => throw new FeatureException($"\"{this["time"]}\" is not a time such as +0.5 or +1..3"),
        };

    public string this[string column] => _cells.GetValueOrDefault(column, "");

    public static Row Of(
        string direction,
        string flags,
        string sequence,
        string acknowledgment = "",
        string with = "",
        string length = ""
    ) =>
        new(
            new Dictionary<string, string>
            {
                ["dir"] = direction,
                ["flags"] = flags,
                ["seq"] = sequence,
                ["ack"] = acknowledgment,
                ["len"] = length,
                ["with"] = with,
            }
        );

    /// <summary>Puts a number in the place of "next", "next+9" or "next-1", also at either end of a range.</summary>
    public static string Resolve(string cell, long next) =>
        string.Join(
            "..",
            cell.Split("..").Select(end => end is ['n', 'e', 'x', 't', .. var rest] ? $"{next + (rest == "" ? 0 : Number(rest))}" : end)
        );

    /// <summary>The same row with one cell replaced.</summary>
    public Row With(string column, string cell) => new(new Dictionary<string, string>(_cells) { [column] = cell });

    public static long Number(string text)
    {
        if (!long.TryParse(text, NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out var value))
            throw new FeatureException($"\"{text}\" is not a whole number");
        return value;
    }

    public static int Number(string text, int least, int most)
    {
        var value = Number(text);
        if (value < least || value > most)
            throw new FeatureException($"expected a number from {least} to {most}, but found {text}");
        return (int)value;
    }

    public static IPAddress Address(string text)
    {
        if (!IPAddress.TryParse(text, out var address) || address.AddressFamily != AddressFamily.InterNetwork)
            throw new FeatureException($"\"{text}\" is not an IPv4 address");
        return address;
    }

    /// <summary>Whether a cell allows a value: it is empty, a number, or a range such as 1..5, 2.. or ..9.</summary>
    public static bool Allows(string cell, long value) =>
        cell.Split("..") switch
        {
            [""] => true,
            [var from, var to] => (from == "" || value >= Number(from)) && (to == "" || value <= Number(to)),
            _ => value == Number(cell),
        };

    public override string ToString() =>
        string.Join(
            ' ',
            Columns[2..]
                .Where(column => this[column] != "")
                .Select(column => column is "flags" or "with" ? this[column] : $"{column} {this[column]}")
        );

    public static TimeSpan Seconds(string text)
    {
        if (text == "")
            return TimeSpan.Zero;
        if (double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var seconds) && seconds is >= 0 and <= MaxSeconds)
            return TimeSpan.FromSeconds(seconds);
        throw new FeatureException($"\"{text}\" is not a time from +0 to +{MaxSeconds} seconds");
    }
}
