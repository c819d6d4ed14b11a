using Conformance.Stack.Sockets;

namespace Conformance.Apps.Programs;

/// <summary>The status with which a program ends when it does not choose one itself.</summary>
internal static class ExitStatus
{
    /// <summary>What a shell reports for SIGINT.</summary>
    public const int Interrupted = 130;

    /// <summary>What a shell reports for SIGPIPE.</summary>
    public const int BrokenPipe = 141;

    /// <summary>Runs a program, and turns a failure that it leaves uncaught into a message and an exit status.</summary>
    public static async Task<int> ReportingAsync(string name, Process process, Func<Task<int>> run)
    {
        try
        {
            return await run();
        }
        catch (Exception error) when (error is OperationCanceledException or BrokenPipeException)
        {
            return error is BrokenPipeException ? BrokenPipe : Interrupted;
        }
        catch (Exception error) when (error is IOException or FormatException)
        {
            process.Complain($"{name}: {error.Message}");
            return 1;
        }
    }
}
