using Conformance.Apps.Text;

namespace Conformance.Apps.Programs;

/// <summary>Gives a program --help, and a hint when a long flag is misspelt.</summary>
internal static class ProgramHelp
{
    public static ProgramEntry Entry(string name, string summary, Main run, Manual manual) => Entry(name, summary, run, _ => manual);

    /// <summary>For a program whose arguments choose among several manuals.</summary>
    public static ProgramEntry Entry(string name, string summary, Main run, Func<IReadOnlyList<string>, Manual> manualFor)
    {
        async Task<int> RunAsync(string invokedAs, IReadOnlyList<string> arguments, Process process, CancellationToken cancellation)
        {
            var longFlags = arguments.TakeWhile(argument => argument != "--").Where(argument => argument is ['-', '-', ..]).ToList();
            if (longFlags.Count == 0)
                return await run(invokedAs, arguments, process, cancellation);
            if (longFlags.Contains(Manual.HelpFlag))
            {
                foreach (var line in manualFor(arguments).Help(summary))
                    process.PrintLine(line);
                return 0;
            }

            // The program complains first, in the words and with the status that its manual gives.
            var status = await ExitStatus.ReportingAsync(invokedAs, process, () => run(invokedAs, arguments, process, cancellation));
            if (status != 0)
                Suggest(longFlags, [.. manualFor([]).LongFlags], process);
            return status;
        }

        return new ProgramEntry(name, summary, RunAsync) { Help = () => manualFor([]).Help(summary) };
    }

    private static void Suggest(List<string> typed, List<string> known, Process process)
    {
        foreach (var flag in typed.Select(argument => argument.Split('=')[0]).Except(known))
        {
            if (Nearest.To(flag, known) is { } meant)
                process.Complain($"Did you mean {meant} instead of {WireText.Printable(flag)}?");
        }
    }
}
