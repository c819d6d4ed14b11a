namespace Conformance.Apps.Ftp.Interpreter;

internal enum Scope
{
    /// <summary>It concerns no connection, so proxy cannot run it.</summary>
    Local,

    /// <summary>It concerns a connection, which need not be open.</summary>
    Either,

    /// <summary>It needs an open connection.</summary>
    Connected,
}

/// <summary>
/// A command of ftp. Its syntax gives its name, how many words it takes, what they are asked for as, and how they complete.
/// </summary>
internal sealed record Command(string Syntax, Scope Scope, string Help, Func<Session, CommandLine, Task> Run)
{
    public Command(string syntax, Scope scope, string help, Action<Session, CommandLine> run)
        : this(syntax, scope, help, (ftp, line) =>
        {
            run(ftp, line);
            return Task.CompletedTask;
        })
    { }

    /// <summary>The bell rings after it.</summary>
    public bool MovesFiles { get; init; }

    public string Name => Syntax.Split(' ')[0];

    public string[] Required => [.. Parameters.TakeWhile(word => word[0] != '[').Where(word => word != "...")];

    public int MaxArguments => Syntax.Contains("...", StringComparison.Ordinal) ? int.MaxValue : Parameters.Length;

    private string[] Parameters => Syntax.Split(' ')[1..];

    public string ParameterAt(int index)
    {
        var names = Parameters.Select(word => word.Trim('[', ']')).TakeWhile(word => word != "...").ToList();
        return names.ElementAtOrDefault(MaxArguments == int.MaxValue ? Math.Min(index, names.Count - 1) : index) ?? "";
    }

    public Command Called(string name) => this with { Syntax = name + Syntax[Name.Length..] };
}
