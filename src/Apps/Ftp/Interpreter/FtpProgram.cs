using Conformance.Apps.Programs;

namespace Conformance.Apps.Ftp.Interpreter;

/// <summary>ftp, pftp and gate-ftp.</summary>
internal static class FtpProgram
{
    private const int Failed = 1;

    /// <summary>The program, with the dialect that it has unless --dialect names another.</summary>
    public static Main Speaking(Dialect dialect) =>
        (name, arguments, process, cancellation) => RunAsync(dialect, name, [.. arguments], process, cancellation);

    private static async Task<int> RunAsync(
        Dialect dialect,
        string name,
        List<string> arguments,
        Process process,
        CancellationToken cancellation
    )
    {
        Settings settings;
        List<string> operands;
        bool fetches;
        try
        {
            settings = new Settings(dialect = FtpArguments.TakeDialect(arguments) ?? dialect);
            operands = FtpArguments.Apply(settings, name, arguments, process);
            fetches = dialect == Dialect.Bsd && operands is [var first, ..] && AutoFetch.IsElement(first);
            if (!fetches && operands.Count > 2)
                throw new UsageException("too many arguments");
        }
        catch (UsageException error)
        {
            process.Complain(dialect == Dialect.Elks ? $"Error in arguments. ({error.Message})" : $"{name}: {error.Message}");
            process.Complain($"Usage: {FtpManuals.Of(dialect).Usage}");
            return Failed;
        }

        using var session = new Session(process, settings, cancellation);
        var goesOn = true;
        if (fetches)
            await session.InterruptibleAsync(async () => goesOn = await new AutoFetch(session).RunAsync(operands));
        else if (operands.Count > 0)
            await session.InterruptibleAsync(() => Login.OpenAsync(session, operands));
        // At a terminal the user has seen what failed, and has had the chance to try again.
        var isTyped = goesOn && session.Input.Tty is not null;
        if (goesOn)
            await new CommandLoop(session).RunAsync();
        await session.CloseAllAsync();
        return (session.HasFailed && !isTyped) || cancellation.IsCancellationRequested ? Failed : 0;
    }
}
