using System.Collections.Concurrent;
using System.Diagnostics;
using Conformance.Apps.Text;
using Conformance.Fuzzing.Inputs;
using Conformance.Fuzzing.Targets;

namespace Conformance.Fuzzing.Parsers;

/// <summary>What is wrong with an input. Two with the same <paramref name="Signature"/> probably have one cause.</summary>
internal sealed record Defect(string Signature, string Message)
{
    public static readonly Defect Hang = new("hang", $"no end within {Examiner.Patience.TotalSeconds} s");
}

/// <summary>Runs a target on a thread of its own, so that an input that never ends can be left behind.</summary>
internal sealed class Examiner : IDisposable
{
    public static readonly TimeSpan Patience = Corpus.Patience;

    // What a target may allocate, whether it keeps it or not.
    private const long FreeBytes = 64 << 20,
        BytesPerByte = 16 << 10;

    private readonly BlockingCollection<Action> _work = [];
    private readonly FuzzTarget _target;

    public Examiner(FuzzTarget target)
    {
        _target = target;
        new Thread(() =>
        {
            foreach (var work in _work.GetConsumingEnumerable())
                work();
        })
        {
            IsBackground = true,
        }.Start();
    }

    /// <summary>An input has not ended, so no other can be examined.</summary>
    public bool IsStuck { get; private set; }

    /// <summary>On this thread, and without a limit on the time.</summary>
    public static Defect? Run(FuzzTarget target, byte[] input)
    {
        var before = GC.GetAllocatedBytesForCurrentThread();
        try
        {
            target.Run(input);
        }
        catch (Exception error)
        {
            var cause = error is InvariantException ? error : error.GetBaseException();
            var place = new StackTrace(cause)
                .GetFrames()
                .Select(frame => frame.GetMethod())
                .FirstOrDefault(method => method?.DeclaringType?.Namespace?.StartsWith("Conformance", StringComparison.Ordinal) == true);
            var signature =
                error is InvariantException ? error.Message : $"{cause.GetType().Name} in {place?.DeclaringType?.Name}.{place?.Name}";
            return new Defect(
                signature,
                WireText.Printable(
                    error is InvariantException ? signature : $"{signature}: {cause.Message[..Math.Min(cause.Message.Length, 200)]}"
                )
            );
        }
        var used = GC.GetAllocatedBytesForCurrentThread() - before;
        return used > FreeBytes + BytesPerByte * input.Length
            ? new Defect("memory", $"{used >> 20} MiB were allocated for {input.Length} bytes")
            : null;
    }

    public Defect? Examine(byte[] input) => FirstDefect([input]).Defect;

    /// <summary>Runs inputs until one has a defect, and says how many were run. They are made on that thread too.</summary>
    public (int Count, byte[] Input, Defect? Defect) FirstDefect(IEnumerable<byte[]> inputs)
    {
        var (count, current, defect) = (0, Array.Empty<byte>(), (Defect?)null);
        var done = new TaskCompletionSource();
        _work.Add(() =>
        {
            foreach (var input in inputs)
            {
                (current, count) = (input, count + 1);
                if ((defect = Run(_target, input)) is not null)
                    break;
            }
            done.SetResult();
        });
        for (var seen = -1; !done.Task.Wait(Patience); seen = Volatile.Read(ref count))
        {
            if (IsStuck = seen == Volatile.Read(ref count))
                return (count, current, Defect.Hang);
        }
        return (count, current, defect);
    }

    public void Dispose() => _work.CompleteAdding();
}
