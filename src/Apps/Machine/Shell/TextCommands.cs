using System.Text.RegularExpressions;
using Conformance.Apps.Files;
using Conformance.Apps.Programs;
using Conformance.Apps.Text;

namespace Conformance.Apps.Machine.Shell;

/// <summary>wc and grep.</summary>
internal static partial class TextCommands
{
    private const string GrepUsage = "grep [-cEFilnqv] pattern [file ...]";
    private const int GrepTrouble = 2;
    private const int MaxLine = 1 << 20;

    public static IEnumerable<ProgramEntry> All =>
        [
            new("wc", "wc [-lwc] [file ...]: count lines, words and bytes", CountAsync),
            new("grep", $"{GrepUsage}: print the lines that match", GrepAsync),
        ];

    private static async Task<int> CountAsync(string _, IReadOnlyList<string> arguments, Process process, CancellationToken cancellation)
    {
        const string Letters = "lwc";
        var options = new Getopt(arguments, Letters);
        void Show(long[] counts, string name)
        {
            var wanted = counts.Where((_, at) => options.Flags.Count == 0 || options.Has(Letters[at]));
            process.PrintLine($"{string.Join(' ', wanted.Select(count => $"{count,7}"))} {name}".TrimEnd());
        }

        var totals = new long[Letters.Length];
        foreach (var name in options.Operands.DefaultIfEmpty("-"))
        {
            await using var file = process.Open(name);
            var counts = await CountAsync(file ?? process.Input, cancellation);
            Show(counts, file is null ? "" : name);
            totals = [.. totals.Zip(counts, (total, count) => total + count)];
        }

        if (options.Operands.Count > 1)
            Show(totals, "total");
        return 0;
    }

    private static async Task<long[]> CountAsync(Stream input, CancellationToken cancellation)
    {
        long lines = 0;
        long words = 0;
        long bytes = 0;
        var wasSpace = true;
        var block = new byte[4096];
        while (await input.ReadAsync(block, cancellation) is > 0 and var count)
        {
            bytes += count;
            foreach (var value in block.AsSpan(0, count))
            {
                var isSpace = value is (byte)' ' or (>= (byte)'\t' and <= (byte)'\r');
                lines += value == '\n' ? 1 : 0;
                words += wasSpace && !isSpace ? 1 : 0;
                wasSpace = isSpace;
            }
        }

        return [lines, words, bytes];
    }

    private static async Task<int> GrepAsync(string _, IReadOnlyList<string> arguments, Process process, CancellationToken cancellation)
    {
        try
        {
            var options = new Getopt(arguments, "cEFilnqv");
            var pattern = PatternOf(options.Operands.FirstOrDefault() ?? throw new UsageException($"usage: {GrepUsage}"), options);
            var hasMatched = false;
            foreach (var name in options.Operands.Skip(1).DefaultIfEmpty("-"))
                hasMatched |= await SearchAsync(name, pattern, options, process, cancellation);
            return hasMatched ? 0 : 1;
        }
        catch (Exception error) when (error is FormatException or (IOException and not Stack.Sockets.BrokenPipeException))
        {
            // Status 1 would mean that nothing matched.
            process.Complain($"grep: {error.Message}");
            return GrepTrouble;
        }
    }

    private static async Task<bool> SearchAsync(string name, Regex pattern, Getopt options, Process process, CancellationToken cancellation)
    {
        await using var file = process.Open(name);
        var input = file ?? process.Input;
        var label = options.Operands.Count > 2 ? $"{name}:" : "";
        var number = 0;
        var matches = 0;
        await foreach (var line in LinesAsync(input, cancellation))
        {
            number++;
            if (pattern.IsMatch(line) == options.Has('v'))
                continue;
            matches++;
            if (!"clq".Any(options.Has))
                await process.Output.WriteAsync(WireText.Encode($"{label}{(options.Has('n') ? $"{number}:" : "")}{line}\n"), cancellation);
        }

        if (options.Has('l') && matches > 0)
            process.PrintLine(name);
        else if (options.Has('c'))
            process.PrintLine($"{label}{matches}");
        return matches > 0;
    }

    private static async IAsyncEnumerable<string> LinesAsync(
        Stream input,
        [System.Runtime.CompilerServices.EnumeratorCancellation] CancellationToken cancellation
    )
    {
        // No further than the file goes now, or "grep a f >> f" would never end.
        var left = input.CanSeek ? input.Length - input.Position : long.MaxValue;
        var block = new byte[4096];
        var line = new List<byte>();
        while (left > 0 && await input.ReadAsync(block.AsMemory(0, (int)Math.Min(left, block.Length)), cancellation) is > 0 and var count)
        {
            left -= count;
            foreach (var value in block[..count])
            {
                if (value != '\n')
                {
                    line.Add(line.Count < MaxLine ? value : throw new LimitException($"a line is longer than {MaxLine} bytes"));
                    continue;
                }

                yield return WireText.Decode([.. line]);
                line.Clear();
            }
        }

        if (line.Count > 0)
            yield return WireText.Decode([.. line]);
    }

    private static Regex PatternOf(string text, Getopt options)
    {
        var pattern = text;
        if (options.Has('F'))
            pattern = Regex.Escape(text);
        else if (!options.Has('E'))
            pattern = BasicToken().Replace(text, FromBasic);
        try
        {
            return new Regex(pattern, RegexOptions.NonBacktracking | (options.Has('i') ? RegexOptions.IgnoreCase : RegexOptions.None));
        }
        catch (Exception error) when (error is ArgumentException or NotSupportedException)
        {
            throw new UsageException($"{text} is not a pattern that this grep understands");
        }
    }

    /// <summary>In a basic pattern these operators need a backslash, and are plain characters without one.</summary>
    private static string FromBasic(Match token)
    {
        if (!"+?(){}|".Contains(token.Value[^1], StringComparison.Ordinal))
            return token.Value;
        return token.Length == 1 ? $"\\{token.Value}" : token.Value[1..];
    }

    [GeneratedRegex(@"\\?.")]
    private static partial Regex BasicToken();
}
