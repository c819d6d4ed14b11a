using System.Collections.Concurrent;
using System.Diagnostics;
using Conformance.Apps.Text;
using Conformance.Fuzzing.Inputs;
using Conformance.Fuzzing.Targets;

namespace Conformance.Fuzzing.Parsers;

/// <summary>What is wrong with an input. Two with the same <paramref name="Signature"/> probably have one cause.</summary>
internal sealed record Defect(string Signature, string Message)
{
    public static readonly Defect Hang = new("hang", $"no end within {Corpus.HangTime.TotalSeconds} s");
}

/// <summary>Runs a target on a thread of its own, so that an input that never ends can be left behind.</summary>
internal sealed class Examiner : IDisposable
{
    // These limit what a target may allocate in all, whether it keeps it or not. They are generous, because a target builds a
    // whole simulated host. What they catch is a parser that believes a huge length field.
    private const long BaseAllowance = 64 << 20;
    private const long AllowancePerInputByte = 16 << 10;

    // An exception's message may quote the whole input.
    private const int MaxMessageLength = 200;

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

    /// <summary>Runs one input on the caller's thread, without a limit on the time.</summary>
    public static Defect? Run(FuzzTarget target, byte[] input)
    {
        var before = GC.GetAllocatedBytesForCurrentThread();
        try
        {
            target.Run(input);
        }
        catch (Exception error)
        {
            return DefectFor(error);
        }
        var used = GC.GetAllocatedBytesForCurrentThread() - before;
        if (used > BaseAllowance + AllowancePerInputByte * input.Length)
            return new Defect("memory", $"{used >> 20} MiB were allocated for {input.Length} bytes");
        return null;
    }

    public Defect? Examine(byte[] input) => FirstDefect([input]).Defect;

    /// <summary>Runs inputs until one has a defect, and says how many were run. They are made on that thread too.</summary>
    public (int Count, byte[] Input, Defect? Defect) FirstDefect(IEnumerable<byte[]> inputs)
    {
        var count = 0;
        byte[] current = [];
        Defect? defect = null;
        var done = new TaskCompletionSource();
        _work.Add(() =>
        {
            foreach (var input in inputs)
            {
                current = input;
                count++;
                defect = Run(_target, input);
                if (defect is not null)
                    break;
            }
            done.SetResult();
        });
        // If the count has not moved during a whole wait, one input has taken all of that time.
        var countBefore = -1;
        while (!done.Task.Wait(Corpus.HangTime))
        {
            var countNow = Volatile.Read(ref count);
            IsStuck = countNow == countBefore;
            if (IsStuck)
                return (count, current, Defect.Hang);
            countBefore = countNow;
        }
        return (count, current, defect);
    }

    public void Dispose() => _work.CompleteAdding();

    /// <summary>A broken invariant is known by its message, and a crash by its type and the innermost of our methods.</summary>
    private static Defect DefectFor(Exception error)
    {
        if (error is InvariantException)
            return new Defect(error.Message, WireText.Printable(error.Message));
        var cause = error.GetBaseException();
        var place = new StackTrace(cause)
            .GetFrames()
            .Select(frame => frame.GetMethod())
            .FirstOrDefault(method => method?.DeclaringType?.Namespace?.StartsWith("Conformance", StringComparison.Ordinal) == true);
        var signature = $"{cause.GetType().Name} in {place?.DeclaringType?.Name}.{place?.Name}";
        var detail = cause.Message[..Math.Min(cause.Message.Length, MaxMessageLength)];
        return new Defect(signature, WireText.Printable($"{signature}: {detail}"));
    }
}
