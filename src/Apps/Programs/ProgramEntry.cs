namespace Conformance.Apps.Programs;

/// <summary>A program by its name.</summary>
internal sealed record ProgramEntry(string Name, string Summary, Main Run)
{
    /// <summary>The lines that its --help prints, if it has one.</summary>
    public Func<IEnumerable<string>>? Help { get; init; }

    /// <summary>A command that never waits. Its summary starts with its usage.</summary>
    public static ProgramEntry Simple(string name, string summary, string letters, int least, Action<Getopt, Process> run) =>
        new(name, summary, (_, arguments, process, _) =>
        {
            var options = new Getopt(arguments, letters);
            run(options.Operands.Count >= least ? options : throw new UsageException($"usage: {summary.Split(": ")[0]}"), process);
            return Task.FromResult(0);
        });
}
