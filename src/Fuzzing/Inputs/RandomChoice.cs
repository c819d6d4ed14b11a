namespace Conformance.Fuzzing.Inputs;

internal static class RandomChoice
{
    public static T Pick<T>(this Random random, IReadOnlyList<T> choices) => choices[random.Next(choices.Count)];
}
